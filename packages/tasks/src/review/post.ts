import { count, formatRef, sha256, type Review, type TaskContext } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { findingMarker, notYetPosted } from "./already-posted.ts";
import { isTracked, type ReviewFinding } from "./findings.ts";
import { findingText, fixedList, omissions, placeLink, shortSha, summaryLine } from "./format.ts";
import { rememberPosted } from "./memory.ts";
import type { ReviewReport } from "./review-change.ts";
import { suggestionBlock } from "./suggestion.ts";

type Posting = Required<Pick<ReviewReport, "posted" | "postedBefore">>;

/** Posts the findings that the pull request does not have yet, as one review. It is idempotent. */
export async function postReview(
  context: Pick<TaskContext, "github" | "kv" | "id" | "signal">,
  report: ReviewReport,
): Promise<Posting> {
  const { github, kv, id, signal } = context;
  const { commit, findings } = report;
  await github.assertMayWrite(report.repo);
  const key = `${id}-${sha256(JSON.stringify([commit, findings])).slice(0, 12)}`;
  const marker = `<!-- jumpseat-review:${sha256(key).slice(0, 16)} -->`;

  // Without the lock, presses under two answers could both find that a finding is new.
  return kv.withLock(`review-post:${sha256(formatRef(report))}`, signal, async () => {
    const [pull, threads, reviews] = await Promise.all([
      github.issue(report),
      github.reviewThreads(report),
      github.reviews(report),
    ]);
    // What an interrupted attempt at this press has posted does not count as posted before.
    const interrupted = reviews.find(({ isOwn, body }) => isOwn && body.startsWith(marker));
    const fresh = notYetPosted(
      findings,
      threads.filter(({ reviewId }) => !interrupted || reviewId !== interrupted.id),
      reviews.filter((review) => review !== interrupted),
    );
    const posted =
      interrupted?.url ??
      (fresh.length > 0 ? await github.review(report, reviewOf(report, fresh, marker), key) : pull.url);
    await rememberPosted(context, pull, commit, findings.filter(isTracked));
    return { posted, postedBefore: findings.length - fresh.length };
  });
}

function reviewOf(report: ReviewReport, fresh: ReviewFinding[], marker: string): Review {
  const { commit, findings } = report;
  const before = findings.length - fresh.length;
  return {
    commit,
    body: paragraphs(
      marker,
      `${summaryLine(report)} Written by a model, from commit ${shortSha(commit)}.`,
      before > 0 && `Not repeated: ${count(before, "finding")} posted before.`,
      // GitHub refuses a whole review if one of its comments is on a line outside the diff.
      ...fresh.flatMap((each) => (each.outdated ? [findingMarker(each), findingText(each), placeLink(each)] : [])),
      fixedList(report),
      omissions(report),
    ),
    comments: fresh.filter(({ outdated }) => !outdated).map(commentOf),
  };
}

function commentOf(finding: ReviewFinding): Review["comments"][number] {
  const suggestion = finding.unchecked ? undefined : finding.suggestion;
  return {
    path: finding.path,
    startLine: suggestion?.startLine,
    line: suggestion?.endLine ?? finding.line,
    body: paragraphs(findingMarker(finding), findingText(finding), suggestion && suggestionBlock(suggestion)),
  };
}
