import type { GitHub, Issue } from "@jumpseat/core";
import type { BacklogFilter } from "./target.ts";

export const PAGE_SIZE = 100;
/** How many pages of issues one button press, or one digest, may read. */
export const MAX_PAGES = 10;

/** A position in the list of a repository's open issues. */
export interface BacklogCursor {
  repo: string;
  filter: BacklogFilter;
  /** The time from which the filter measures an issue's age. */
  now: number;
  /** The page that was read last, or 0. */
  page: number;
  pagesLeft: number;
  /** Every issue number read so far, including those that the filter rejected. */
  seen: number[];
}

export function startOfBacklog(repo: string, filter: BacklogFilter, now: number): BacklogCursor {
  return { repo, filter, now, page: 0, pagesLeft: 1, seen: [] };
}

/**
 * Returns the next issues that pass the filter, possibly none. GitHub paginates by offset, so closing an issue shifts
 * an unread one onto a page that was already read. To miss none, this steps back to a page with an issue it has seen.
 */
export async function readNextIssues(
  github: GitHub,
  from: BacklogCursor,
): Promise<{ issues: Issue[]; backlog: BacklogCursor }> {
  const { repo, filter, now } = from;
  const seen = new Set(from.seen);
  const isSeen = ({ number }: Issue): boolean => seen.has(number);
  const oldestFirst = filter.olderMs !== undefined;
  const direction = oldestFirst ? "asc" : "desc";
  const read = (page: number): ReturnType<GitHub["issues"]> =>
    github.issues(repo, { state: "open", sort: "created", direction, labels: filter.labels, page });

  let page = Math.max(1, from.page);
  let list = await read(page);
  while (page > 1 && !list.issues.some(isSeen)) list = await read(--page);
  while (page < list.lastPage && list.issues.every(isSeen)) list = await read(++page);

  const fresh = list.issues.filter((issue) => !isSeen(issue));
  const isOldEnough = ({ createdAt }: Issue): boolean => now - Date.parse(createdAt) >= (filter.olderMs ?? -Infinity);
  const isNewEnough = ({ createdAt }: Issue): boolean => now - Date.parse(createdAt) <= (filter.newerMs ?? Infinity);
  const isPastAge = !fresh.every(oldestFirst ? isOldEnough : isNewEnough);
  return {
    issues: fresh
      .filter(({ kind, labels }) => kind === "issue" && !(filter.unlabelled && labels.length > 0))
      .filter((issue) => isOldEnough(issue) && isNewEnough(issue)),
    backlog: {
      ...from,
      page,
      pagesLeft: isPastAge ? 0 : list.lastPage - page,
      seen: [...from.seen, ...fresh.map(({ number }) => number)],
    },
  };
}
