import { MINUTE, SECOND, type Issue, type IssueQuery } from "@jumpseat/core";

/**
 * A position in a repository's issues, ordered by update time. It advances by timestamp (`since`) rather than by page
 * number, so an issue that is edited or deleted during the scan cannot make it skip another.
 *
 * Later pages are needed only when a full page of issues shares one timestamp. Where GitHub pages by offset, those issues
 * can shift to an earlier page but never to a later one, so the scan finds the last such page and rereads them backwards.
 */
export interface IssueCursor {
  since?: string;
  page: number;
  /** GitHub's cursors for the second page and each later one. */
  cursors?: string[];
  /** Set during the backward pass: where to continue after reaching page 1. */
  onward?: { since: string; atEnd: boolean };
}

export const START: IssueCursor = { page: 1 };

export function queryAt({ since, page, cursors }: IssueCursor): IssueQuery {
  return { state: "all", sort: "updated", direction: "asc", since, cursor: cursors?.[page - 2] };
}

/** Returns the next cursor, given the page that was listed at the current one. */
export function advance(
  from: IssueCursor,
  { issues, next }: { issues: Pick<Issue, "updatedAt">[]; next?: string },
  now: number,
): { cursor: IssueCursor; atEnd: boolean } {
  // An older release stored a page number alone. The first page was listed for it, so its timestamp is read again.
  const {
    since,
    page,
    cursors = [],
    onward,
  }: IssueCursor = from.page > 1 && !from.cursors ? { since: from.since, page: 1 } : from;
  if (onward) {
    if (page > 1) return { cursor: { since, page: page - 1, cursors, onward }, atEnd: false };
    return { cursor: { since: onward.since, page: 1 }, atEnd: onward.atEnd };
  }
  const newest = issues.at(-1)?.updatedAt ?? since;
  const atEnd = !next;
  if (next && newest === since) return { cursor: { since, page: page + 1, cursors: [...cursors, next] }, atEnd };
  if (page === 1 || !newest) return { cursor: { since: newest, page: 1 }, atEnd };
  const later = newest === since ? nextSecond(newest, now) : newest;
  return { cursor: { since, page: page - 1, cursors, onward: { since: later, atEnd } }, atEnd: false };
}

/**
 * Steps past a timestamp that fills whole pages, so that later queries do not reread them. A recent timestamp is kept,
 * because GitHub's clock may be behind ours and more updates may still get it.
 */
function nextSecond(time: string, now: number): string {
  const ms = Date.parse(time);
  return now - ms < MINUTE ? time : new Date(ms + SECOND).toISOString().replace(".000Z", "Z");
}
