import type { HttpCall, HttpReply } from "../http.ts";
import { sha } from "./payloads.ts";

/** Answers conditional requests, and counts the requests that GitHub would charge for. */
export class RateLimitMeter {
  readonly #used = new Map<string | undefined, number>();

  readonly used = (token?: string): number =>
    token === undefined ? [...this.#used.values()].reduce((sum, used) => sum + used, 0) : (this.#used.get(token) ?? 0);

  /** Gives a successful read its ETag, which differs for each token. A 304 is free only with a token. */
  charge({ method, path, token, headers }: HttpCall, reply: HttpReply): HttpReply {
    if (!path.startsWith("/api/")) return reply;
    const isRead = method === "GET" && (reply.status ?? 200) === 200;
    const etag = isRead ? `W/"${sha(JSON.stringify([token, reply.json]))}"` : undefined;
    const isCurrent = etag !== undefined && headers["if-none-match"] === etag;
    if (!isCurrent || token === undefined) this.#used.set(token, (this.#used.get(token) ?? 0) + 1);
    if (isCurrent) return { status: 304, headers: { etag } };
    return etag ? { ...reply, headers: { ...reply.headers, etag } } : reply;
  }
}
