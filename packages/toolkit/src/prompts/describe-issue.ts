import { count, type Discussion, type Issue, type GitHubPost } from "@jumpseat/core";
import { dataBlock, excerpt, takeWithinLimit, paragraphs } from "./text.ts";

// These limits are in characters. Together they keep the description under about 15,000 tokens.
const BODY_LIMIT = 20_000;
const COMMENT_LIMIT = 4000;
const DISCUSSION_LIMIT = 27_000;

/**
 * Formats an issue or pull request for a prompt: its metadata, body, changed files and comments, as data blocks. A
 * `share` below 1 scales the limits down, for a prompt that holds several.
 */
export function describeIssue({ issue, comments, changes }: Discussion, share = 1): string {
  return paragraphs(
    dataBlock("facts", facts(issue)),
    dataBlock("body", excerpt(issue.body.trim(), BODY_LIMIT * share) || "(empty)"),
    changes && dataBlock("changed files", changedFiles(changes)),
    comments.first.length > 0 && dataBlock("discussion", discussion(comments, issue.commentCount, share)),
  );
}

function facts(issue: Issue): string {
  return [
    `Title: ${issue.title}`,
    `Number: #${issue.number} (${issue.kind})`,
    `Repository: ${issue.repo}`,
    `State: ${issue.state}`,
    `Labels: ${issue.labels.join(", ") || "none"}`,
    `Author: ${issue.author} (${issue.association})`,
    `Created: ${issue.createdAt}`,
    `Updated: ${issue.updatedAt}`,
    ...(issue.closedAt ? [`Closed: ${issue.closedAt}`] : []),
  ].join("\n");
}

function changedFiles({ files, total }: NonNullable<Discussion["changes"]>): string {
  const lines = files.map(
    ({ path, status, additions, deletions }) => `${path} (${status}, +${additions} -${deletions})`,
  );
  if (total > files.length) lines.push(`[${count(total - files.length, "more file")} left out]`);
  return lines.join("\n");
}

/** Keeps the first and the newest comments of a long discussion, and says how many were omitted between them. */
function discussion({ first, newest }: Discussion["comments"], total: number, share: number): string {
  const limit = DISCUSSION_LIMIT * share;
  const describe = ({ author, association, createdAt, body }: GitHubPost): string =>
    `${author} (${association}) at ${createdAt}:\n${excerpt(body.trim(), COMMENT_LIMIT * share)}`;
  const start = takeWithinLimit(first.map(describe), limit / 3);
  const candidates = newest ?? first.slice(start.length);
  const end = takeWithinLimit(candidates.map(describe).reverse(), limit - start.join("").length).reverse();
  const leftOut = total - start.length - end.length;
  return paragraphs(...start, leftOut > 0 && `[${count(leftOut, "comment")} left out]`, ...end);
}
