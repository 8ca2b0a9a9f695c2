import { count, type Discussion, type Issue, type GitHubPost } from "@jumpseat/core";
import { dataBlock, excerpt, takeWithinLimit, paragraphs, taskBlock } from "./text.ts";

// These limits are in characters. Together they keep the description under about 15,000 tokens.
const BODY_LIMIT = 20_000;
const COMMENT_LIMIT = 4000;
const DISCUSSION_LIMIT = 27_000;

const MAINTAINERS = ["OWNER", "MEMBER", "COLLABORATOR"];
/** Jumpseat may comment with a maintainer's token, but a model wrote the text, from what anyone had written. */
const OWN_COMMENT = "<!-- jumpseat:";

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

/**
 * Formats an issue that an agent is to carry out. Its text and its maintainers' comments are task blocks, and all else
 * is data. The maintainers of another repository than `repo` have no say in it.
 */
export function describeIssueAsTask({ issue, comments, changes }: Discussion, repo: string, share = 1): string {
  const isOwnRepo = issue.repo.toLowerCase() === repo.toLowerCase();
  const isTask = ({ association, author, body }: GitHubPost): boolean =>
    isOwnRepo && MAINTAINERS.includes(association) && !author.endsWith("[bot]") && !body.includes(OWN_COMMENT);
  const only = (keep: (post: GitHubPost) => boolean): Discussion["comments"] => ({
    first: comments.first.filter(keep),
    newest: comments.newest?.filter(keep),
  });
  const [maintainers, others] = [only(isTask), only((post) => !isTask(post))];
  const decided = maintainers.first.length + (maintainers.newest?.length ?? 0);
  const rest = issue.commentCount - decided;
  const eachShare = decided > 0 && rest > 0 ? share / 2 : share;
  return paragraphs(
    dataBlock("facts", facts(issue)),
    taskBlock("issue", paragraphs(issue.title, excerpt(issue.body.trim(), BODY_LIMIT * share))),
    decided > 0 && taskBlock("maintainers' comments", discussion(maintainers, decided, eachShare)),
    changes && dataBlock("changed files", changedFiles(changes)),
    rest > 0 && dataBlock("other comments", discussion(others, rest, eachShare)),
  );
}

/** Formats the results of a search, one on each line. */
export function listIssues(issues: Issue[]): string {
  const lines = issues.map(
    ({ number, kind, state, title, author }) => `#${number} (${state} ${kind}) ${title} (by ${author})`,
  );
  return dataBlock("search results", lines.join("\n") || "Nothing was found.");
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
