import { MINUTE, SECOND, type Issue, type IssueQuery } from "@jumpseat/core";

const PAGE_SIZE = 100;

/**
 * A position in a repository's issues, ordered by update time. It advances by timestamp (`since`) rather than by page
 * number, so an issue that is edited or deleted during the scan cannot make it skip another.
 *
 * Page numbers are needed only when a full page of issues shares one timestamp. Those issues can shift to an earlier
 * page but never to a later one, so the scan finds the last such page and then rereads the pages backwards.
 */
export interface IssueCursor {
  since?: string;
  page: number;
  /** Set during the backward pass: where to continue after reaching page 1. */
  onward?: { since: string; atEnd: boolean };
}

export const START: IssueCursor = { page: 1 };

export function queryAt({ since, page }: IssueCursor): IssueQuery {
  return { state: "all", sort: "updated", direction: "asc", since, page };
}

/**
 * Returns the next cursor, given the issues listed at the current one. A short page marks the end, because GitHub does
 * not report the last page of a long list.
 */
export function advance(
  { since, page, onward }: IssueCursor,
  listed: Pick<Issue, "updatedAt">[],
  now: number,
): { cursor: IssueCursor; atEnd: boolean } {
  if (onward) {
    if (page > 1) return { cursor: { since, page: page - 1, onward }, atEnd: false };
    return { cursor: { since: onward.since, page: 1 }, atEnd: onward.atEnd };
  }
  const newest = listed.at(-1)?.updatedAt ?? since;
  const atEnd = listed.length < PAGE_SIZE;
  if (!atEnd && newest === since) return { cursor: { since, page: page + 1 }, atEnd };
  if (page === 1 || !newest) return { cursor: { since: newest, page: 1 }, atEnd };
  const next = newest === since ? nextSecond(newest, now) : newest;
  return { cursor: { since, page: page - 1, onward: { since: next, atEnd } }, atEnd: false };
}

/**
 * Steps past a timestamp that fills whole pages, so that later queries do not reread them. A recent timestamp is kept,
 * because GitHub's clock may be behind ours and more updates may still get it.
 */
function nextSecond(time: string, now: number): string {
  const ms = Date.parse(time);
  return now - ms < MINUTE ? time : new Date(ms + SECOND).toISOString().replace(".000Z", "Z");
}
