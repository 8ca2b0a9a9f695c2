import { MINUTE, SECOND, type Issue, type IssueQuery } from "@jumpseat/core";

const PAGE_SIZE = 100;

/**
 * A place in a repository's issues, ordered by their last update. It moves by time and not by page number, so an issue
 * that changes or goes meanwhile pushes no other out of sight.
 *
 * Only a second with a whole page of updates needs page numbers. Its issues can slip to an earlier page and never to a
 * later one, so once its last page is found, its pages are read again from there to the first.
 */
export interface IssueCursor {
  since?: string;
  page: number;
  /** Set on the way back through such a second: where to go from its first page. */
  onward?: { since: string; atEnd: boolean };
}

export const START: IssueCursor = { page: 1 };

export function queryAt({ since, page }: IssueCursor): IssueQuery {
  return { state: "all", sort: "updated", direction: "asc", since, page };
}

/** Where to read next, after `listed` was read at `cursor`. For a long list, GitHub names no last page. */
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

/** Leaves a crowded second behind, so that no query reads it again, unless GitHub's clock may still be in it. */
function nextSecond(time: string, now: number): string {
  const ms = Date.parse(time);
  return now - ms < MINUTE ? time : new Date(ms + SECOND).toISOString().replace(".000Z", "Z");
}
