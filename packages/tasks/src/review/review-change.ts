import { sha256, type Ref, type TaskContext } from "@jumpseat/core";
import { offerSkills, paragraphs, readInstructions } from "@jumpseat/toolkit";
import type { PullRequestChange, UnreadFile } from "./change.ts";
import { changedSince, digestFile } from "./changed-since.ts";
import type { ClosedFinding, ReviewFinding } from "./findings.ts";
import { findFaults } from "./first-pass.ts";
import type { ReviewMemory } from "./memory.ts";
import { pageSize } from "./pages.ts";
import { applyVerdicts, carryOver, mergeFindings } from "./reconcile.ts";
import { judgeFindings } from "./second-pass.ts";
import { reviewTools } from "./tools.ts";

const MAX_FINDINGS = 20;
/** More than are shown, because some will be refuted. */
const MAX_CHECKED = 40;
const MAX_REMEMBERED = 200;

/**
 * A review's result. It is both the run's `data` in the API and the state saved for its buttons. The state of a run from
 * an earlier release has none of the optional fields but `movedTo` and `posted`.
 */
export interface ReviewReport extends Ref {
  title: string;
  url: string;
  commit: string;
  /** The pull request is closed or merged. */
  closed?: boolean;
  /** The commit of the earlier review that this one builds on. */
  since?: string;
  /** The open findings, new and earlier. */
  findings: ReviewFinding[];
  fixed?: ClosedFinding[];
  refuted?: ClosedFinding[];
  /** Counts of omitted findings: `misplaced` named no line of the diff, and `surplus` exceeded `MAX_FINDINGS`. */
  dropped: { misplaced: number; surplus: number };
  /** The files that the model was shown, in whole or in part. */
  read: string[];
  unread: UnreadFile[];
  capped: boolean;
  /** Why pages, tools or the second pass failed or were shortened. */
  problems: string[];
  /** The new head commit, if a button press found that the pull request had changed since the review. */
  movedTo?: string;
  /** The review's URL, once it has been posted to GitHub. The pull request's, if it had every finding already. */
  posted?: string;
  /** How many findings were left out of that review, because the pull request had them already. */
  postedBefore?: number;
  /** The id of the run that "Fix these" started. */
  fixRun?: string;
}

type ReviewDeps = Pick<
  TaskContext,
  "agent" | "github" | "kv" | "workspace" | "emit" | "signal" | "log" | "command" | "settings"
>;

/** Reviews what `earlier` has not read, then has a second pass judge the new findings and the earlier ones. */
export async function reviewChange(
  context: ReviewDeps,
  change: PullRequestChange,
  earlier?: ReviewMemory,
): Promise<{ report: ReviewReport; memory: ReviewMemory }> {
  const { commit, pull, capped } = change;
  const { model } = context.settings;
  const { tools: readTools, problems: toolProblems } = reviewTools(context, change);
  const paths = change.files.map(({ path }) => path);
  const base = { repo: pull.repo, branch: change.base };
  const [forPaths, skills] = await Promise.all([
    readInstructions(context, { ...base, paths, reader: "code-review" }),
    offerSkills(context, base),
  ]);
  const instructions = paragraphs(forPaths, skills.text);
  const tools = [...readTools, ...skills.tools];
  const digest = instructions ? sha256(instructions) : undefined;
  const reviewer = { ...context, change, tools, instructions, size: pageSize(await context.agent.requestLimit()) };

  // Another model, or other instructions, may find faults in what was read before.
  const isSameReviewer = earlier?.model === model && earlier?.instructions === digest;
  const reusable = isSameReviewer && !context.command.options.fresh ? earlier : undefined;
  const carried = earlier ? carryOver(change, earlier) : [];
  const known = reusable ? carried : carried.map((finding) => ({ ...finding, unchecked: true }));
  const files = reusable ? changedSince(reusable.read, change.files) : change.files;
  const isIncremental = lineCount(files) < lineCount(change.files);
  const first = await findFaults(reviewer, files, { isIncremental, known });

  const candidates = mergeFindings(known, first.findings);
  const toCheck = candidates.filter(({ unchecked }) => unchecked).slice(0, MAX_CHECKED);
  const second = await judgeFindings(reviewer, toCheck, known);
  const { findings, ...closed } = applyVerdicts(change, candidates, second.verdicts);
  // Someone else may have asked first, so a repeated review of one commit lists what the first one closed.
  const repeated = earlier?.commit === commit ? reusable : undefined;
  const listed = (kind: "fixed" | "refuted"): ClosedFinding[] => [
    ...(repeated?.[kind] ?? []).filter(({ id }) => !candidates.some((finding) => finding.id === id)),
    ...closed[kind],
  ];
  const [fixed, refuted] = [listed("fixed"), listed("refuted")];

  const unfinished = new Set([...first.unfinished, ...findings.slice(MAX_REMEMBERED).map(({ path }) => path)]);
  // A review whose tools failed may have missed a broken caller, so the next one reads the same files again.
  if (toolProblems.size > 0) for (const { path } of files) unfinished.add(path);
  const read = change.files.filter(({ path }) => !unfinished.has(path)).map(digestFile);
  const { repo, number, title, url, state } = pull;
  return {
    memory: { commit, model, instructions: digest, read, findings: findings.slice(0, MAX_REMEMBERED), fixed, refuted },
    report: {
      ...{ repo, number, title, url, commit, capped, fixed, refuted },
      closed: state === "closed" || state === "merged",
      since: reusable?.read.length || known.length > 0 ? earlier?.commit : undefined,
      findings: findings.slice(0, MAX_FINDINGS),
      dropped: { misplaced: first.misplaced, surplus: Math.max(0, findings.length - MAX_FINDINGS) },
      read: first.read,
      unread: [...first.unread, ...change.skipped],
      problems: [...new Set([...first.problems, ...second.problems, ...toolProblems])],
    },
  };
}

function lineCount(files: PullRequestChange["files"]): number {
  return files.reduce((sum, { lines }) => sum + lines.length, 0);
}
