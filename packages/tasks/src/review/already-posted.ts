/** Recognizes the findings that a pull request already has. GitHub is the record, so this outlasts any memory. */
import type { PullReview, ReviewThread } from "@jumpseat/core";
import { anchorText } from "./anchor.ts";
import { haveSimilarTitles, type ReviewFinding } from "./findings.ts";
import { heading, titleIn } from "./format.ts";

const MARKER = /^<!-- jumpseat-finding:([\da-f]+) -->$/gm;

export function findingMarker({ id }: ReviewFinding): string | undefined {
  return id && `<!-- jumpseat-finding:${id} -->`;
}

function idsIn(text: string): string[] {
  return [...text.matchAll(MARKER)].map(([, id = ""]) => id);
}

/**
 * The findings that none of Jumpseat's threads or reviews has. A resolved thread counts, because a person has dealt
 * with it. Without a common id, a thread stands for one finding at most, with a similar title on the same line.
 */
export function notYetPosted(
  findings: ReviewFinding[],
  threads: ReviewThread[],
  reviews: PullReview[],
): ReviewFinding[] {
  const own = threads.filter(({ comments }) => comments[0].isOwn);
  // Only the first line counts, because a suggestion's code may contain anything.
  const idOf = ({ comments }: ReviewThread): string | undefined => idsIn(comments[0].body.split("\n", 1).join())[0];
  const postedIds = new Set([...own.map(idOf), ...reviews.flatMap(({ isOwn, body }) => (isOwn ? idsIn(body) : []))]);
  const unclaimed = new Set(own.filter((thread) => !findings.some(({ id }) => id && id === idOf(thread))));
  return findings.filter((finding) => {
    if (finding.id && postedIds.has(finding.id)) return false;
    const same = [...unclaimed].find((thread) => isAbout(thread, finding));
    return !(same && unclaimed.delete(same));
  });
}

function isAbout(thread: ReviewThread, finding: ReviewFinding): boolean {
  const [posted, title] = [titleIn(thread.comments[0].body), titleIn(heading(finding))];
  if (thread.path !== finding.path || !posted || !title || !haveSimilarTitles(posted, title)) return false;
  const { line = thread.originalLine ?? 0, startLine = line } = thread;
  if (startLine <= finding.line && finding.line <= line) return true;
  // GitHub ends a comment's hunk at the last line that it is about.
  const rows = thread.diffHunk.split("\n").filter((row) => /^[+ ]/.test(row));
  return rows.slice(startLine - line - 1).some((row) => anchorText(row.slice(1)) === finding.anchor?.text);
}
