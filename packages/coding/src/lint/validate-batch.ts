import { clip, count, decodeText, type Changes, type Files, type Worktree } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import type { Track } from "../types.ts";
import { detectCodeRemoval } from "./code-removal.ts";
import { tryLinter, type LintCommands } from "./linter.ts";
import { listProblems } from "./prompt.ts";
import { isLinterSetting } from "./settings.ts";
import { addedSuppressions } from "./suppressions.ts";

const MAX_FILE_BYTES = 8_000_000;
const MAX_NAMED = 5;
const MAKES_LINK = /^new (?:file )?mode 120000$/m;

interface LintBatch {
  /** Has the batch's patch applied. */
  worktree: Worktree;
  before: Files;
  lint: LintCommands;
  track: Track;
  changes: Changes;
}

/** A batch's gate. Gives the complaint for its agent, or undefined if it passes. */
export async function validateLintBatch(batch: LintBatch): Promise<string | undefined> {
  // These come first, since the linter's word is worth nothing once it has been silenced.
  const evasions = await findEvasions(batch);
  if (evasions.length > 0) {
    const list = evasions.map((evasion) => `- It ${evasion}.`).join("\n");
    return paragraphs("The change hides problems instead of fixing them:", list, "Undo that, and fix the code itself.");
  }
  const findings = await tryLinter(batch.worktree, batch.lint);
  if ("fault" in findings) return findings.fault;
  const own = new Set([...batch.track.paths, ...batch.changes.files.map(({ path }) => path)]);
  const left = findings.problems.filter(({ file }) => own.has(file));
  if (left.length === 0) return undefined;
  return paragraphs(
    `The linter still finds ${count(left.length, "problem")} in this batch's files.`,
    listProblems(left),
  );
}

async function findEvasions(batch: LintBatch): Promise<string[]> {
  if (MAKES_LINK.test(Buffer.from(batch.changes.patch, "base64").toString())) return ["puts a link in place of a file"];
  const evasions: string[] = [];
  for (const file of batch.changes.files) evasions.push(...(await evasionsIn(file, batch)));
  return evasions;
}

async function evasionsIn(
  { path, status }: Changes["files"][number],
  { worktree, before, lint }: LintBatch,
): Promise<string[]> {
  if (isLinterSetting(path, lint)) return [`changes the linter's settings or ignore files: ${path}`];
  if (status === "deleted") return [`deletes ${path}`];
  const was = status === "added" ? "" : await textOf(before, path);
  const is = await textOf(worktree, path);
  if (was === undefined || is === undefined) return [`changes ${path}, which is over 8 MB and so cannot be checked`];
  const removal = detectCodeRemoval(path, was, is);
  if (removal) return [`${removal} ${path}`];
  return addedSuppressions(was, is)
    .slice(0, MAX_NAMED)
    .map((directive) => `adds or widens a suppression in ${path}: ${clip(directive, 120)}`);
}

async function textOf(files: Files, path: string): Promise<string | undefined> {
  const { bytes, size } = await files.read(path, MAX_FILE_BYTES);
  return size > bytes.length ? undefined : decodeText(bytes);
}
