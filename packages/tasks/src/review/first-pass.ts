import {
  groupBy,
  hasCode,
  toUserError,
  type Gap,
  type JumpseatError,
  type Session,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { askForJson, GAP_NOTICES, paragraphs, watchInput } from "@jumpseat/toolkit";
import pLimit from "p-limit";
import type { PullRequestChange, UnreadFile } from "./change.ts";
import type { FileDiff } from "./diff.ts";
import { answerSchema, locateInDiff, rankFindings, type TrackedFinding, type UnverifiedFinding } from "./findings.ts";
import { MAX_PAGES, paginate, SESSIONS_AT_ONCE, type DiffPage } from "./pages.ts";
import { misplacedPrompt, pagePrompt, SYSTEM, type Background, type PagePosition } from "./prompt.ts";

/** What both passes of a review work with. */
export interface Reviewer extends Pick<TaskContext, "agent" | "github" | "emit" | "signal" | "log"> {
  change: PullRequestChange;
  tools: Tool[];
  /** The repository's instructions for the changed files, from the base branch. */
  instructions: string;
  /** The most characters of diff that one prompt may have. */
  size: number;
}

interface FirstPass {
  findings: TrackedFinding[];
  misplaced: number;
  read: string[];
  unread: UnreadFile[];
  /** The files that the next review must read again: a part was unread, or a finding near them was lost. */
  unfinished: string[];
  problems: string[];
}

interface PageResult {
  page: DiffPage;
  findings: TrackedFinding[];
  misplaced: number;
  /** What was left out of the page's prompts. */
  gaps: Gap[];
  failure?: JumpseatError;
  /** Why the model could not correct its misplaced findings. */
  problem?: string;
}

/** Has the model review `files` page by page, and merges the findings. A page that fails is reported as unread. */
export async function findFaults(reviewer: Reviewer, files: FileDiff[], background: Background): Promise<FirstPass> {
  const { size, signal } = reviewer;
  const all = paginate(files, size);
  const pages = all.slice(0, MAX_PAGES);
  const results = await pLimit(SESSIONS_AT_ONCE).map(pages, (page, at) =>
    reviewPage(reviewer, page, { number: at + 1, total: pages.length, size }, background),
  );
  signal.throwIfAborted();

  const done = results.filter(({ failure }) => !failure);
  const failures = results.flatMap(({ failure }) => failure ?? []);
  // If no page succeeded, fail the run with any error that is not the model's, such as a missing sign-in, so that the
  // requester can act on it.
  const blocker = failures.find(({ code }) => code !== "model_failed" && code !== "timeout");
  if (blocker && done.length === 0) throw blocker;

  const failed = results.flatMap(({ page, failure }) => (failure ? page : []));
  const shortened = done.flatMap(({ page, gaps }) => (gaps.length > 0 ? page : []));
  const unread = [
    ...unreadFiles(files, failed, "model failed"),
    ...unreadFiles(files, shortened, "shortened to fit the model"),
    ...unreadFiles(files, all.slice(MAX_PAGES).flat(), "past the limit"),
  ];
  return {
    findings: rankFindings(done.flatMap(({ findings }) => findings)),
    misplaced: done.reduce((sum, { misplaced }) => sum + misplaced, 0),
    read: [...new Set(done.flatMap(({ page }) => page.map(({ path }) => path)))],
    unread,
    unfinished: [...unread, ...done.flatMap(({ page, misplaced }) => (misplaced ? page : []))].map(({ path }) => path),
    problems: [
      ...failures.map(({ message }) => message),
      ...done.flatMap(({ problem }) => problem ?? []),
      ...done.flatMap(({ gaps }) => gaps.map((gap) => GAP_NOTICES[gap])),
    ],
  };
}

async function reviewPage(
  { agent, emit, signal, log, change, tools, instructions }: Reviewer,
  page: DiffPage,
  position: PagePosition,
  background: Background,
): Promise<PageResult> {
  const { number, total } = position;
  signal.throwIfAborted();
  const step = { type: "step", id: `page-${number}`, label: `Reviewing page ${number} of ${total}` } as const;
  emit({ ...step, state: "running" });
  try {
    const found = await agent.turn({ system: paragraphs(SYSTEM, instructions), tools }, (session) =>
      askForFindings(session, change, pagePrompt(change, page, position, background)),
    );
    emit({ ...step, state: "done" });
    return { page, ...found };
  } catch (error) {
    if (!signal.aborted) log.warn({ err: error, page: number }, "a page of a review failed");
    emit({ ...step, state: "failed" });
    return { page, findings: [], misplaced: 0, gaps: [], failure: toUserError(error) };
  }
}

/**
 * Asks the model for a page's findings. Those that name a line outside the diff are sent back once for correction. If
 * the model fails that second request, the valid findings are still returned.
 */
async function askForFindings(
  session: Session,
  change: PullRequestChange,
  prompt: string,
): Promise<Omit<PageResult, "page">> {
  const watched = watchInput(session);
  const { gaps } = watched;
  const ask = async (text: string): Promise<UnverifiedFinding[]> =>
    (await askForJson(watched, text, answerSchema)).findings;
  const located = (reported: UnverifiedFinding[]): TrackedFinding[] =>
    reported.flatMap((finding) => locateInDiff(change, finding) ?? []);

  const reported = await ask(prompt);
  const misplaced = reported.filter((finding) => !locateInDiff(change, finding));
  const first = rankFindings(located(reported));
  if (misplaced.length === 0) return { findings: first, misplaced: 0, gaps };
  try {
    const findings = rankFindings([...first, ...located(await ask(misplacedPrompt(misplaced)))]);
    return { findings, gaps, misplaced: Math.max(0, misplaced.length - (findings.length - first.length)) };
  } catch (error) {
    if (!hasCode(error, "model_failed", "timeout")) throw error;
    const problem = `The model did not finish correcting its findings: ${toUserError(error).message}`;
    return { findings: first, gaps, misplaced: misplaced.length, problem };
  }
}

/** Lists each file in `parts` once, with the line range that spans its unread parts. */
function unreadFiles(files: FileDiff[], parts: DiffPage, reason: UnreadFile["reason"]): UnreadFile[] {
  return [...groupBy(parts, ({ path }) => path)].map(([path, own]) => {
    const lines = own.flatMap((part) => part.lines);
    const [first, last] = [lines.find(({ number }) => number)?.number, lines.findLast(({ number }) => number)?.number];
    const isWhole = lines.length === files.find((file) => file.path === path)?.lines.length;
    return isWhole || !first || !last ? { path, reason } : { path, reason, lines: [first, last] };
  });
}
