import { posix } from "node:path";
import { clip, count, groupBy, type Changes, type Worktree } from "@jumpseat/core";
import { MAX_TRACKS, type Plan, type Track } from "../types.ts";
import { runAutofix, type OpenWorktree } from "./autofix.ts";
import { filesOf, makeBatches } from "./batches.ts";
import { sharedCause } from "./cause.ts";
import { hasExclusions, NO_EXCLUSIONS, withoutExcluded, type Exclusions } from "./exclusions.ts";
import { runLinter, type LintCommands, type LintFindings } from "./linter.ts";
import { byRule, total, type LintProblem, type Tally } from "./problems.ts";
import { batchObjective, sharedObjective } from "./prompt.ts";
import { isLinterSetting } from "./settings.ts";

const MAX_ROUNDS = 3;
/** One track is reserved for the autofix. */
const MAX_BATCHES = MAX_TRACKS - 1;

/**
 * The state of a lint fleet, stored in its progress. Each round splits the remaining problems into batches, runs one
 * track for each, and lints again. Rounds continue until one of the reasons in `end` applies.
 */
export interface LintState {
  before: Tally;
  /** Absent if no `fix` was run. */
  afterAutofix?: Tally;
  /** The counts from the latest run of the linter. */
  after: Tally;
  /** What the requester has left out. No count here includes it, apart from `excludedCount`. */
  exclusions?: Exclusions;
  /** How many problems the latest run of the linter found in what is left out. */
  excludedCount?: number;
  /** What the remaining problems have in common, in Markdown. */
  cause: string;
  /** How many rounds have been started. */
  rounds: number;
  /** How many problems there were when the latest round started. */
  atRoundStart?: number;
  batches: { track: number; round: number; files: string[]; rules: Tally }[];
  /** Why no further round was started. "out of reach": the remaining problems are in files that no batch may change. */
  end?: "clean" | "rounds" | "no gain" | "out of reach" | "time";
}

/** Lints a fresh worktree, applies the linter's own fix, and batches what that leaves. */
export async function beginLint(
  open: OpenWorktree,
  lint: LintCommands,
  exclusions = NO_EXCLUSIONS,
): Promise<{ state: LintState; autofix: Changes; plan: Plan }> {
  const { all, fix } = await open([], async (worktree) => {
    const all = await runLinter(worktree, lint);
    const command = withoutExcluded(all, exclusions).problems.length > 0 ? lint.fix : undefined;
    return {
      all,
      fix: command ? await runAutofix({ worktree, open }, { ...lint, fix: command }, all, exclusions) : undefined,
    };
  });
  const { changes: autofix = { files: [], patch: "" }, remarks = [] } = fix ?? {};
  const fixed = autofix.files.length > 0;
  const first = withoutExcluded(all, exclusions);
  const latest = fix?.findings ?? all;
  const findings = withoutExcluded(latest, exclusions);

  const [before, after] = [byRule(first.problems), byRule(findings.problems)];
  const start: LintState = {
    before,
    ...(fix && { afterAutofix: after }),
    after,
    ...(hasExclusions(exclusions) && { exclusions }),
    excludedCount: latest.problems.length - findings.problems.length,
    cause: sharedCause(findings, lint),
    rounds: 0,
    batches: [],
  };
  const { state, tracks } = planRound(start, findings, lint, fixed ? 2 : 1);

  const waiting = total(after) - total(state.batches.flatMap(({ rules }) => rules));
  const found = `The linter finds ${count(total(before), "problem")}${hasExclusions(exclusions) ? " besides those left out" : ""}.`;
  remarks.unshift(fixed ? `${found} Its own fix leaves ${total(after).toLocaleString("en")}.` : found);
  if (waiting > 0)
    remarks.push(
      `This round leaves out ${count(waiting, "problem")}: past ${MAX_BATCHES} batches, or in files that no batch may change.`,
    );
  return {
    state,
    autofix,
    plan: { objective: sharedObjective(findings.problems, lint.command, exclusions), tracks, remarks },
  };
}

/** Lints the whole project after a round, and batches what is left if another round is worth it. */
export async function nextLintRound(
  worktree: Worktree,
  lint: LintCommands,
  state: LintState,
  firstNumber: number,
  isTimedOut: () => boolean = () => false,
): Promise<{ state: LintState; tracks: Track[] }> {
  const all = await runLinter(worktree, lint);
  const findings = withoutExcluded(all, state.exclusions);
  const left = findings.problems.length;
  const counted: LintState = {
    ...state,
    after: byRule(findings.problems),
    excludedCount: all.problems.length - left,
    cause: sharedCause(findings, lint),
    end: undefined,
  };
  if (left > 0 && isTimedOut()) return { state: { ...counted, end: "time" }, tracks: [] };
  if (left > 0 && state.rounds >= MAX_ROUNDS) return { state: { ...counted, end: "rounds" }, tracks: [] };
  if (left >= (state.atRoundStart ?? Infinity)) return { state: { ...counted, end: "no gain" }, tracks: [] };
  return planRound(counted, findings, lint, firstNumber);
}

function planRound(
  state: LintState,
  { problems, present }: LintFindings,
  lint: LintCommands,
  firstNumber: number,
): { state: LintState; tracks: Track[] } {
  const editable = new Set([...present].filter((file) => !isLinterSetting(file, lint)));
  const tried = new Set(state.batches.flatMap(({ files }) => files));
  const untried = problems.filter(({ file }) => editable.has(file) && !tried.has(file));
  const retried = problems.filter(({ file }) => editable.has(file) && tried.has(file));
  // A file that an earlier batch failed to clean goes last, in a batch of its own, so that it neither displaces untried
  // files nor makes their batch fail.
  const batches = [...makeBatches(untried), ...groupBy(retried, ({ file }) => file).values()].slice(0, MAX_BATCHES);
  if (batches.length === 0)
    return { state: { ...state, end: problems.length > 0 ? "out of reach" : "clean" }, tracks: [] };

  const round = state.rounds + 1;
  const records = batches.map((batch, at) => ({
    track: firstNumber + at,
    round,
    files: filesOf(batch),
    rules: byRule(batch),
  }));
  return {
    state: { ...state, rounds: round, atRoundStart: problems.length, batches: [...state.batches, ...records] },
    tracks: batches.map((batch, at) => trackFor(batch, firstNumber + at)),
  };
}

function trackFor(batch: LintProblem[], number: number): Track {
  const paths = filesOf(batch);
  const [first = ""] = paths;
  const folder = posix.dirname(first);
  const together = folder !== "." && paths.every((path) => path.startsWith(`${folder}/`));
  const place =
    paths.length === 1 ? first : together ? `${folder}/` : `${first} and ${count(paths.length - 1, "other file")}`;
  const title = clip(`Fix ${count(batch.length, "lint problem")} in ${place}`.replace(/\s+/g, " "), 72);
  return { number, title, objective: batchObjective(batch), paths, after: [] };
}
