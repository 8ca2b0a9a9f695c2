import { linkAbort, JumpseatError } from "@jumpseat/core";
import { Octokit } from "@octokit/core";
import { RequestError } from "@octokit/request-error";
import pRetry from "p-retry";
import { z } from "zod";
import { downloadLines } from "./download.ts";
import { statusOf } from "./failures.ts";
import { assertNoGraphqlErrors, graphqlUrl } from "./graphql.ts";
import { parseLinks, withQuery, type PageLinks } from "./links.ts";
import { parseAnswer, unreadableAnswer } from "./parse-answer.ts";

export const TIMEOUT_MS = 10_000;
const DOWNLOAD_TIMEOUT_MS = 120_000;
const NOT_THE_API =
  "GITHUB_API_URL does not answer as GitHub's API does. Jumpseat's operator must check it: " +
  "it is `https://api.github.com`, or on Enterprise Server ends in `/api/v3`.";

/**
 * Thrown when GitHub responds with a redirect. Redirects are not followed automatically, because they can lead to a
 * repository that the requester may not read.
 */
export class RedirectError extends Error {
  constructor(readonly location: string) {
    super("Moved");
  }
}

type ResponseHeaders = Partial<Record<string, string | number>>;

interface RestPage<T> extends PageLinks {
  data: T;
  headers: ResponseHeaders;
}

/** Calls GitHub's API with one token, and validates each response against a schema. */
export class RestClient {
  readonly anonymous: boolean;
  readonly #octokit: Octokit;

  constructor(
    private readonly apiUrl: string,
    token: string | undefined,
    private readonly signal: AbortSignal,
  ) {
    this.anonymous = !token;
    this.#octokit = new Octokit({ baseUrl: apiUrl, auth: token, userAgent: "jumpseat" });
  }

  async get<T>(path: string, schema: z.ZodType<T>, accept?: string): Promise<T> {
    return (await this.page(path, schema, accept)).data;
  }

  /** Reads one page. */
  async page<T>(path: string, schema: z.ZodType<T>, accept?: string): Promise<RestPage<T>> {
    const { data, headers } = await this.#retried(() => this.#call("GET", path, { accept }));
    return { data: parseAnswer("GET", path, schema, data), headers, ...parseLinks(String(headers.link ?? "")) };
  }

  /** Returns undefined if `etag` is still current. With a token, that answer does not count against the rate limit. */
  async getIfChanged<T>(
    path: string,
    schema: z.ZodType<T>,
    etag?: string,
  ): Promise<{ data: T; etag?: string } | undefined> {
    try {
      const { data, headers } = await this.#retried(() => this.#call("GET", path, { etag }));
      return { data: parseAnswer("GET", path, schema, data), etag: headers.etag?.toString() };
    } catch (error) {
      if (statusOf(error) !== 304) throw error;
      return undefined;
    }
  }

  /** Runs a GraphQL query, for what REST does not offer. */
  async query<T>(query: string, variables: object, schema: z.ZodType<T>): Promise<T> {
    const url = graphqlUrl(this.apiUrl);
    // GraphQL has no anonymous access, and reports that as a spent rate limit.
    if (this.anonymous) throw new RequestError("No token", 401, { request: { method: "POST", url, headers: {} } });
    const answer = await this.#retried(async () => {
      const { data, headers } = await this.#call("POST", url, { body: { query, variables } });
      assertNoGraphqlErrors(url, data, headers);
      return data;
    });
    return parseAnswer("QUERY", "/graphql", z.object({ data: schema }), answer).data;
  }

  /** Reads a list page by page, following each `next` link, for as long as the caller asks for more. */
  async *pages<T>(path: string, schema: z.ZodType<T>): AsyncGenerator<RestPage<T>> {
    const followed = new Set<string>();
    let page = await this.page(path, schema);
    yield page;
    while (page.next) {
      if (followed.has(page.next)) throw unreadableAnswer("GET", path, "its `next` links form a loop");
      followed.add(page.next);
      page = await this.page(withQuery(path, page.next), schema);
      yield page;
    }
  }

  /** Reads every page of a list. */
  async all<T>(path: string, item: z.ZodType<T>): Promise<T[]> {
    const items: T[] = [];
    for await (const { data } of this.pages(`${path}?per_page=100`, z.array(item))) items.push(...data);
    return items;
  }

  /** Sends a write. It is never retried, because a failed call may still have taken effect. */
  async send<T>(
    method: "POST" | "PATCH" | "PUT" | "DELETE",
    path: string,
    body: object | undefined,
    schema: z.ZodType<T>,
  ): Promise<T> {
    return parseAnswer(method, path, schema, (await this.#call(method, path, { body })).data);
  }

  /**
   * Reads, line by line, a text file that the API serves by redirecting to a signed URL. That URL is on another host,
   * so it is fetched without the token.
   */
  async download(path: string, onLine: (line: string) => void): Promise<void> {
    const redirect = (signal: AbortSignal) =>
      this.#octokit.request({ method: "GET", url: path, request: { signal, redirect: "manual" } });
    const { location } = (await this.#retried(() => this.#withTimeout(path, redirect))).headers;
    if (!location) throw new JumpseatError("settings", NOT_THE_API);
    await this.#withTimeout(path, (signal) => downloadLines(location, signal, onLine), DOWNLOAD_TIMEOUT_MS);
  }

  /** Reads are safe to repeat, so they are retried after a server error or a timeout. */
  #retried<T>(read: () => Promise<T>): Promise<T> {
    return pRetry(read, {
      retries: 2,
      minTimeout: 250,
      signal: this.signal,
      shouldRetry: ({ error }) => (statusOf(error) ?? 0) >= 500,
    });
  }

  #call(
    method: string,
    path: string,
    { body, accept, etag }: { body?: object; accept?: string; etag?: string },
  ): Promise<{ data: unknown; headers: ResponseHeaders }> {
    return this.#withTimeout(path, async (signal) => {
      const response = await this.#octokit.request({
        method,
        url: path,
        ...(body && { data: body }),
        headers: { ...(accept && { accept }), ...(etag && { "if-none-match": etag }) },
        request: { signal, redirect: "manual" },
      });
      const { headers } = response;
      const { location } = headers;
      if (response.status >= 300 && location?.startsWith(`${this.apiUrl}/`)) throw new RedirectError(location);
      if (response.status === 204) return { data: undefined, headers };
      // Octokit reports a truncated body as an empty one.
      if (response.status < 300 && response.data === "") throw timeoutError(path);
      if (response.status >= 300 || typeof response.data === "string") throw new JumpseatError("settings", NOT_THE_API);
      return { data: response.data as unknown, headers };
    });
  }

  async #withTimeout<T>(path: string, work: (signal: AbortSignal) => Promise<T>, timeoutMs = TIMEOUT_MS): Promise<T> {
    const call = new AbortController();
    const unlinkAbort = linkAbort(call, this.signal);
    const timer = setTimeout(() => call.abort(timeoutError(path)), timeoutMs);
    try {
      return await work(call.signal);
    } catch (error) {
      throw call.signal.aborted ? call.signal.reason : error;
    } finally {
      clearTimeout(timer);
      unlinkAbort();
    }
  }
}

function timeoutError(path: string): Error {
  return new RequestError("No answer", 504, { request: { method: "GET", url: path, headers: {} } });
}
