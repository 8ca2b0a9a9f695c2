import type { GitHub, Issue } from "@jumpseat/core";
import type { BacklogFilter } from "./target.ts";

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
  /** GitHub's cursors for the second page and each later one. An older release's session has none. */
  cursors?: string[];
  /** Positive if there is more to read. GitHub does not say how much. */
  pagesLeft: number;
  /** Every issue number read so far, including those that the filter rejected. */
  seen: number[];
}

export function startOfBacklog(repo: string, filter: BacklogFilter, now: number): BacklogCursor {
  return { repo, filter, now, page: 0, pagesLeft: 1, seen: [] };
}

/**
 * Returns the next issues that pass the filter, possibly none. Where GitHub pages by offset, closing an issue shifts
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
  const cursors = [...(from.cursors ?? [])];
  const read = (page: number): ReturnType<GitHub["issues"]> =>
    github.issues(repo, {
      state: "open",
      sort: "created",
      direction,
      labels: filter.labels,
      cursor: cursors[page - 2],
    });

  let page = Math.min(Math.max(1, from.page), cursors.length + 1);
  let list = await read(page);
  while (page > 1 && !list.issues.some(isSeen)) list = await read(--page);
  while (list.next && list.issues.every(isSeen)) {
    cursors[page - 1] = list.next;
    list = await read(++page);
  }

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
      cursors: cursors.slice(0, page - 1),
      pagesLeft: list.next && !isPastAge ? 1 : 0,
      seen: [...from.seen, ...fresh.map(({ number }) => number)],
    },
  };
}
