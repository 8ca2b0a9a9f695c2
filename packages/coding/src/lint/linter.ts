import { posix } from "node:path";
import { stripVTControlCharacters } from "node:util";
import {
  codeBlock,
  inlineCode,
  JumpseatError,
  redactCommand,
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
  /** Those of the reported files that exist in the worktree. */
  present: Set<string>;
}

const SANDBOX_ROOT = "/workspace";
/**
 * Detects ESLint's default format. It is not parsed, and with only warnings it exits with 0, which would look clean.
 */
const STYLISH = /^ +\d+:\d+ +(?:warning|error) /m;
const MAX_OUTPUT = 2000;

/** Runs the linter and parses its output. Returns `failureReason` if it crashed or its output cannot be parsed. */
export async function tryLinter(
  worktree: Worktree,
  lint: LintCommands,
): Promise<LintFindings | { failureReason: string }> {
  const result = await worktree.run(lint.command);
  const failure = (what: string): { failureReason: string } => ({ failureReason: describeFailure(lint, what, result) });
  if (result.exitCode >= FIRST_ABNORMAL_EXIT) return failure("did not run to its end");
  const reported = readJsonReports(result.stdout);
  if (reported === "broken") return failure("printed JSON that is not a whole ESLint or SARIF report");

  const findings = reported ? await locate(worktree, reported) : await readText(worktree, lint, result);
  if (findings.problems.length > 0) return findings;
  if (result.exitCode !== 0) return failure("failed without naming a problem that can be read");
  return STYLISH.test(stripVTControlCharacters(result.stdout))
    ? failure("printed a format that cannot be read")
    : findings;
}

/** Like `tryLinter`, but throws a settings error if the linter fails. */
export async function runLinter(worktree: Worktree, lint: LintCommands): Promise<LintFindings> {
  const findings = await tryLinter(worktree, lint);
  if (!("failureReason" in findings)) return findings;
  const advice =
    "Check `lint.command` in jumpseat.yml. It must print ESLint's JSON (`--format json`), SARIF, or `file:line: message` lines.";
  throw new JumpseatError("settings", paragraphs(findings.failureReason, advice));
}

function describeFailure(lint: LintCommands, what: string, { exitCode, output }: CommandResult): string {
  const shown = excerpt(stripVTControlCharacters(output).trim(), MAX_OUTPUT);
  return paragraphs(
    `The linter, ${inlineCode(redactCommand(lint.command))}, ${what} (exit code ${exitCode}).`,
    shown && codeBlock(shown),
  );
}

async function readText(worktree: Worktree, lint: LintCommands, result: CommandResult): Promise<LintFindings> {
  // Keep only lines that name an existing file, because a timestamp or a stack trace can also look like `file:line:`.
  const read = async (text: string): Promise<LintFindings> => {
    const { problems, present } = await locate(worktree, readTextReport(text));
    return { problems: problems.filter(({ file }) => present.has(file)), present };
  };
  const printed = await read(result.stdout);
  if (printed.problems.length > 0) return printed;
  const mixed = await read(result.output);
  if (mixed.problems.length === 0) return mixed;
  // This linter reports on standard error, which is captured only in part. Run it again, redirected to standard output.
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
  const prefix = [root, SANDBOX_ROOT].find((folder) => path.startsWith(`${folder}/`));
  return prefix ? path.slice(prefix.length + 1) : path;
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
