export interface PageLinks {
  /** The query string that reads the next page. Absent on the last page. */
  next?: string;
  /** Absent on the last page, and for a list that GitHub pages by cursor. */
  lastPage?: number;
}

/**
 * Reads a Link header. Only a link's query string is kept, to be sent to the path that was asked for, so no link can
 * lead the token to another host or repository.
 */
export function parseLinks(header: string): PageLinks {
  const links = [...header.matchAll(/<[^>?]*\?([^>]*)>;\s*rel="(\w+)"/g)];
  const queries = new Map(links.map(([, query, rel]) => [rel, new URLSearchParams(query)]));
  return { next: queries.get("next")?.toString(), lastPage: Number(queries.get("last")?.get("page")) || undefined };
}

export function withQuery(path: string, query = ""): string {
  return path.replace(/\?.*/, "") + (query && `?${query}`);
}
