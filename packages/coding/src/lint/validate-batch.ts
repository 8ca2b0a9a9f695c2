import { clip, count, decodeText, type Changes, type Files, type Worktree } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { changedLines, splitPatch } from "../proof/file-patches.ts";
import type { Track } from "../types.ts";
import { detectCodeRemoval } from "./code-removal.ts";
import { NO_EXCLUSIONS, withoutExcluded, type Exclusions } from "./exclusions.ts";
import { tryLinter, type LintCommands } from "./linter.ts";
import type { LintProblem } from "./problems.ts";
import { listProblems } from "./prompt.ts";
import { isLinterSetting } from "./settings.ts";
import { addedSuppressions } from "./suppressions.ts";

const MAX_FILE_BYTES = 8_000_000;
const MAX_NAMED = 5;
const MAKES_LINK = /^new (?:file )?mode 120000$/m;

interface LintBatch {
  /** A worktree with the batch's patch applied. */
  worktree: Worktree;
  /** A worktree without that patch. */
  before: Worktree;
  lint: LintCommands;
  exclusions?: Exclusions;
  track: Track;
  changes: Changes;
}

/**
 * Checks that a batch fixed its lint problems without hiding them. Returns the failure reason, or undefined on a pass.
 */
export async function validateLintBatch(batch: LintBatch): Promise<string | undefined> {
  // Look for suppressions and similar evasions first, because a clean result from a silenced linter means nothing.
  const evasions = await findEvasions(batch);
  if (evasions.length > 0) {
    const list = evasions.map((evasion) => `- It ${evasion}.`).join("\n");
    return paragraphs("The change hides problems instead of fixing them:", list, "Undo that, and fix the code itself.");
  }
  const findings = await tryLinter(batch.worktree, batch.lint);
  if ("failureReason" in findings) return findings.failureReason;
  const own = new Set([...batch.track.paths, ...batch.changes.files.map(({ path }) => path)]);
  const left = withoutExcluded(findings, batch.exclusions).problems.filter(({ file }) => own.has(file));
  if (left.length === 0) return findExcludedFixes(batch, findings.problems);
  return paragraphs(
    `The linter still finds ${count(left.length, "problem")} in this batch's files.`,
    listProblems(left),
  );
}

/**
 * Refuses a batch that fixed problems of an excluded rule. Some go away with the batch's own fixes, so those on a line
 * that it had to fix are allowed for, and so is one for each line by which the file has shrunk.
 */
async function findExcludedFixes(batch: LintBatch, after: LintProblem[]): Promise<string | undefined> {
  const { rules } = batch.exclusions ?? NO_EXCLUSIONS;
  if (rules.length === 0) return undefined;
  const before = await tryLinter(batch.before, batch.lint);
  if ("failureReason" in before) return before.failureReason;
  const isLeftOut = ({ rule }: LintProblem): boolean => rules.includes(rule);
  const fixed = splitPatch(batch.changes).flatMap((patch) => {
    const isHere = ({ file }: LintProblem): boolean => file === patch.path;
    const [had, has] = [before.problems.filter(isHere), after.filter(isHere)];
    const linesToFix = new Set(had.filter((problem) => !isLeftOut(problem)).map(({ line }) => line));
    const mustStay = had.filter((problem) => isLeftOut(problem) && !linesToFix.has(problem.line));
    const shrinkage = Math.max(0, changedLines(patch, "-").length - changedLines(patch, "+").length);
    return has.filter(isLeftOut).length + shrinkage < mustStay.length ? mustStay : [];
  });
  if (fixed.length === 0) return undefined;
  return paragraphs(
    "The change fixes a rule that was left out. Restore these lines as they were.",
    listProblems(fixed),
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
  const oldText = status === "added" ? "" : await textOf(before, path);
  const newText = await textOf(worktree, path);
  if (oldText === undefined || newText === undefined)
    return [`changes ${path}, which is over 8 MB and so cannot be checked`];
  const removal = detectCodeRemoval(path, oldText, newText);
  if (removal) return [`${removal} ${path}`];
  return addedSuppressions(oldText, newText)
    .slice(0, MAX_NAMED)
    .map((directive) => `adds or widens a suppression in ${path}: ${clip(directive, 120)}`);
}

async function textOf(files: Files, path: string): Promise<string | undefined> {
  const { bytes, size } = await files.read(path, MAX_FILE_BYTES);
  return size > bytes.length ? undefined : decodeText(bytes);
}
