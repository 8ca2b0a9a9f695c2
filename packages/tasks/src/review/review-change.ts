import {
  hasCode,
  toUserError,
  type Gap,
  type JumpseatError,
  type Ref,
  type Session,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { askForJson, GAP_NOTICES, watchInput } from "@jumpseat/toolkit";
import pLimit from "p-limit";
import type { PullRequestChange, UnreadFile } from "./change.ts";
import { answerSchema, locateInDiff, rankFindings, type ReviewFinding, type UnverifiedFinding } from "./findings.ts";
import { groupBy } from "./group-by.ts";
import { MAX_PAGES, pageSize, paginate, type DiffPage } from "./pages.ts";
import { misplacedPrompt, pagePrompt, SYSTEM, type PagePosition } from "./prompt.ts";
import { readFileTool } from "./read-file.ts";
import { searchTools } from "./search-files.ts";

const PAGE_CONCURRENCY = 4;
const MAX_FINDINGS = 20;

/** A review's result. It is both the run's `data` in the API and the state saved for the "Post as review" button. */
export interface ReviewReport extends Ref {
  title: string;
  url: string;
  commit: string;
  findings: ReviewFinding[];
  /** Counts of omitted findings: `misplaced` named no line of the diff, and `surplus` exceeded `MAX_FINDINGS`. */
  dropped: { misplaced: number; surplus: number };
  /** The files that the model was shown, in whole or in part. */
  read: string[];
  unread: UnreadFile[];
  capped: boolean;
  /** The error messages of the pages that failed, and the notices of those that were shortened. */
  problems: string[];
  /** The new head commit, if a button press found that the pull request had changed since the review. */
  movedTo?: string;
  /** The review's URL, once it has been posted to GitHub. */
  posted?: string;
}

type ReviewDeps = Pick<TaskContext, "agent" | "github" | "workspace" | "emit" | "signal" | "log">;

interface PageResult {
  page: DiffPage;
  findings: ReviewFinding[];
  misplaced: number;
  /** What was left out of the page's prompts. */
  gaps: Gap[];
  failure?: JumpseatError;
}

/** Has the model review the diff page by page, and merges the findings. A page that fails is reported as unread. */
export async function reviewChange(context: ReviewDeps, change: PullRequestChange): Promise<ReviewReport> {
  const size = pageSize(await context.agent.requestLimit());
  const all = paginate(change.files, size);
  const pages = all.slice(0, MAX_PAGES);
  const tools = [readFileTool(context.github, change), ...searchTools(context, change.pull.repo)];
  const limit = pLimit(PAGE_CONCURRENCY);
  const results = await Promise.all(
    pages.map((page, at) =>
      limit(() => reviewPage(context, tools, change, page, { number: at + 1, total: pages.length, size })),
    ),
  );
  context.signal.throwIfAborted();

  const done = results.filter(({ failure }) => !failure);
  const failures = results.flatMap(({ failure }) => failure ?? []);
  // If no page succeeded, fail the run with any error that is not the model's, such as a missing sign-in, so that the
  // requester can act on it.
  const blocker = failures.find(({ code }) => code !== "model_failed" && code !== "timeout");
  if (blocker && done.length === 0) throw blocker;

  const findings = rankFindings(done.flatMap((result) => result.findings));
  const failed = results.flatMap(({ page, failure }) => (failure ? page : []));
  const shortened = done.flatMap(({ page, gaps }) => (gaps.length > 0 ? page : []));
  const notices = done.flatMap(({ gaps }) => gaps.map((gap) => GAP_NOTICES[gap]));
  const { repo, number, title, url } = change.pull;
  return {
    repo,
    number,
    title,
    url,
    commit: change.commit,
    findings: findings.slice(0, MAX_FINDINGS),
    dropped: {
      misplaced: done.reduce((sum, { misplaced }) => sum + misplaced, 0),
      surplus: Math.max(0, findings.length - MAX_FINDINGS),
    },
    read: [...new Set(done.flatMap(({ page }) => page.map(({ path }) => path)))],
    unread: [
      ...unreadFiles(change, failed, "model failed"),
      ...unreadFiles(change, shortened, "shortened to fit the model"),
      ...unreadFiles(change, all.slice(MAX_PAGES).flat(), "past the limit"),
      ...change.skipped,
    ],
    capped: change.capped,
    problems: [...new Set([...failures.map(({ message }) => message), ...notices])],
  };
}

async function reviewPage(
  context: ReviewDeps,
  tools: Tool[],
  change: PullRequestChange,
  page: DiffPage,
  position: PagePosition,
): Promise<PageResult> {
  const { agent, emit, signal, log } = context;
  const { number, total } = position;
  signal.throwIfAborted();
  const step = { type: "step", id: `page-${number}`, label: `Reviewing page ${number} of ${total}` } as const;
  emit({ ...step, state: "running" });
  try {
    const found = await agent.turn({ system: SYSTEM, tools }, (session) =>
      askForFindings(session, change, pagePrompt(change, page, position)),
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
  const located = (reported: UnverifiedFinding[]): ReviewFinding[] =>
    reported.flatMap((finding) => locateInDiff(change, finding) ?? []);

  const reported = await ask(prompt);
  const misplaced = reported.filter((finding) => !locateInDiff(change, finding));
  const first = rankFindings(located(reported));
  if (misplaced.length === 0) return { findings: first, misplaced: 0, gaps };
  const second = await ask(misplacedPrompt(misplaced)).catch((error: unknown) => {
    if (hasCode(error, "model_failed", "timeout")) return [];
    throw error;
  });
  const findings = rankFindings([...first, ...located(second)]);
  return { findings, gaps, misplaced: Math.max(0, misplaced.length - (findings.length - first.length)) };
}

/** Lists each file in `parts` once, with the line range that spans its unread parts. */
function unreadFiles({ files }: PullRequestChange, parts: DiffPage, reason: UnreadFile["reason"]): UnreadFile[] {
  return [...groupBy(parts, ({ path }) => path)].map(([path, own]) => {
    const lines = own.flatMap((part) => part.lines);
    const [first, last] = [lines.find(({ number }) => number)?.number, lines.findLast(({ number }) => number)?.number];
    const isWhole = lines.length === files.find((file) => file.path === path)?.lines.length;
    return isWhole || !first || !last ? { path, reason } : { path, reason, lines: [first, last] };
  });
}
