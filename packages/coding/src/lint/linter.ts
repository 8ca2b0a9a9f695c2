import { posix } from "node:path";
import { stripVTControlCharacters } from "node:util";
import {
  codeBlock,
  inlineCode,
  JumpseatError,
  type CommandResult,
  type RepoCommands,
  type Worktree,
} from "@jumpseat/core";
import { excerpt, paragraphs } from "@jumpseat/toolkit";
import { FIRST_ABNORMAL_EXIT } from "../types.ts";
import { readJsonReports, readTextReport, unescapeUri } from "./formats.ts";
import type { LintProblem } from "./problems.ts";

export type LintCommands = NonNullable<RepoCommands["lint"]>;

export interface LintFindings {
  problems: LintProblem[];
  /** The files with problems that are in the worktree. */
  present: Set<string>;
}

const SANDBOX_ROOT = "/workspace";
/** ESLint's default format, which exits with 0 if all it has is warnings. */
const STYLISH = /^ +\d+:\d+ +(?:warning|error) /m;
const MAX_OUTPUT = 2000;

/** What the linter finds, or why its run says nothing about the files. */
export async function tryLinter(worktree: Worktree, lint: LintCommands): Promise<LintFindings | { fault: string }> {
  const result = await worktree.run(lint.command);
  const fault = (what: string): { fault: string } => ({ fault: describeFailure(lint, what, result) });
  if (result.exitCode >= FIRST_ABNORMAL_EXIT) return fault("did not run to its end");
  const reported = readJsonReports(result.stdout);
  if (reported === "broken") return fault("printed JSON that is not a whole ESLint or SARIF report");

  const findings = reported ? await locate(worktree, reported) : await readText(worktree, lint, result);
  if (findings.problems.length > 0) return findings;
  if (result.exitCode !== 0) return fault("failed without naming a problem that can be read");
  return STYLISH.test(stripVTControlCharacters(result.stdout))
    ? fault("printed a format that cannot be read")
    : findings;
}

export async function runLinter(worktree: Worktree, lint: LintCommands): Promise<LintFindings> {
  const findings = await tryLinter(worktree, lint);
  if (!("fault" in findings)) return findings;
  const advice =
    "Check `lint.command` in jumpseat.yml. It must print ESLint's JSON (`--format json`), SARIF, or `file:line: message` lines.";
  throw new JumpseatError("settings", paragraphs(findings.fault, advice));
}

function describeFailure(lint: LintCommands, what: string, { exitCode, output }: CommandResult): string {
  const shown = excerpt(stripVTControlCharacters(output).trim(), MAX_OUTPUT);
  return paragraphs(
    `The linter, ${inlineCode(lint.command)}, ${what} (exit code ${exitCode}).`,
    shown && codeBlock(shown),
  );
}

async function readText(worktree: Worktree, lint: LintCommands, result: CommandResult): Promise<LintFindings> {
  // Only a line that names a real file counts, since a time of day or a crash can have the same shape.
  const read = async (text: string): Promise<LintFindings> => {
    const { problems, present } = await locate(worktree, readTextReport(text));
    return { problems: problems.filter(({ file }) => present.has(file)), present };
  };
  const printed = await read(result.stdout);
  if (printed.problems.length > 0) return printed;
  const mixed = await read(result.output);
  if (mixed.problems.length === 0) return mixed;
  // This linter writes to standard error, of which only the start and the end were kept.
  const again = await worktree.run(`exec 2>&1\n${lint.command}`);
  return again.exitCode === result.exitCode ? read(again.stdout) : printed;
}

async function locate(worktree: Worktree, reported: LintProblem[]): Promise<LintFindings> {
  const problems = reported.map((problem) => ({ ...problem, file: toRepoPath(problem.file, worktree.root) }));
  const present = new Set<string>();
  for (const file of new Set(problems.map((problem) => problem.file))) {
    if (await isFile(worktree, file)) present.add(file);
  }
  return { problems, present };
}

function toRepoPath(named: string, root: string): string {
  const path = posix.normalize(
    named.startsWith("file:") ? unescapeUri(named.replace(/^file:(?:\/\/[^/]*)?/, "")) : named,
  );
  const top = [root, SANDBOX_ROOT].find((folder) => path.startsWith(`${folder}/`));
  return top ? path.slice(top.length + 1) : path;
}

async function isFile(worktree: Worktree, path: string): Promise<boolean> {
  if (/^(?:\/|\.\.?(?:\/|$))/.test(path)) return false;
  try {
    await worktree.read(path, 1);
    return true;
  } catch (error) {
    if (error instanceof JumpseatError) return false;
    throw error;
  }
}
