import { sha256, type PullRequests, type PullValidators, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { rateLimitWait, statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { pullStatusSchema } from "./pull-status.ts";
import { reviewSchema } from "./reviews.ts";

const PAGE_SIZE = 100;
const MAX_PAGES = 10;

type Pages = PullValidators["pages"];

const resultSchema = z.object({
  id: z.number(),
  state: z.string().nullish(),
  conclusion: z.string().nullish(),
  run_attempt: z.number().nullish(),
});
const resultsIn = (field: string): z.ZodType<unknown[]> =>
  z.object({ [field]: z.array(resultSchema) }).transform((page) => page[field] ?? []);

/**
 * Polls a pull request with conditional requests. An ETag also changes with the token, and with the counters of the
 * repository inside the answer, so a change is judged by a digest of the fields that matter.
 */
export async function pollPull(
  rest: RestClient,
  { repo, number }: Ref,
  known?: PullValidators,
  isBrief = false,
): ReturnType<PullRequests["pullChanged"]> {
  const poll = new Poll(rest, known?.pages ?? {});
  const path = `/repos/${repo}/pulls/${number}`;
  const pull = await poll.read(path, pullStatusSchema);
  if (isBrief && known && !poll.hasChangedAt(path)) {
    const pages = { ...known.pages, ...poll.pages };
    return { changed: false, validators: { ...known, pages }, requests: poll.requests };
  }
  const seen = pull ? factsOf(pull) : known;
  if (!seen) throw new Error("GitHub answered 304 to a request with no ETag.");
  const { commit } = seen;
  const [, hasCheckRuns] = await Promise.all([
    poll.list(`${path}/reviews?`, z.array(reviewSchema)),
    poll.listIfAllowed(`/repos/${repo}/commits/${commit}/check-runs?`, resultsIn("check_runs")),
    poll.listIfAllowed(`/repos/${repo}/commits/${commit}/status?`, resultsIn("statuses")),
  ]);
  // No fine-grained token has the Checks permission.
  if (!hasCheckRuns)
    await poll.listIfAllowed(`/repos/${repo}/actions/runs?head_sha=${commit}&`, resultsIn("workflow_runs"));
  return { changed: poll.hasChanged(), validators: { ...seen, pages: poll.pages }, requests: poll.requests };
}

function factsOf({ head, base, state, mergeable }: z.infer<typeof pullStatusSchema>): Omit<PullValidators, "pages"> {
  const isUnsettled = state === "open" && typeof mergeable !== "boolean";
  return { commit: head.sha, isPrivate: base.repo.private, isUnsettled };
}

class Poll {
  readonly pages: Pages = {};
  requests = 0;

  constructor(
    private readonly rest: RestClient,
    private readonly known: Pages,
  ) {}

  hasChanged(): boolean {
    return Object.keys({ ...this.known, ...this.pages }).some((path) => this.hasChangedAt(path));
  }

  hasChangedAt(path: string): boolean {
    return this.known[path]?.digest !== this.pages[path]?.digest;
  }

  /** Returns undefined if the page is as it was. */
  async read<T>(path: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const known = this.known[path];
    this.requests++;
    const fresh = await this.rest.getIfChanged(path, schema, known?.etag);
    if (fresh) {
      const isFull = Array.isArray(fresh.data) && fresh.data.length === PAGE_SIZE;
      const digest = sha256(JSON.stringify(fresh.data)).slice(0, 16);
      this.pages[path] = { etag: fresh.etag, digest, ...(isFull && { isFull }) };
    } else if (known) this.pages[path] = known;
    return fresh?.data;
  }

  /** A full page keeps its ETag when an item is added behind it, so the page after it is polled too. */
  async list(prefix: string, schema: z.ZodType<unknown[]>): Promise<void> {
    for (let page = 1; page <= MAX_PAGES; page++) {
      const path = `${prefix}per_page=${PAGE_SIZE}&page=${page}`;
      await this.read(path, schema);
      if (!this.pages[path]?.isFull) return;
    }
  }

  /** A refusal counts against the rate limit, so it is remembered for as long as the commit is the head. */
  async listIfAllowed(prefix: string, schema: z.ZodType<unknown[]>): Promise<boolean> {
    try {
      if (!this.known[prefix]?.isRefused) {
        await this.list(prefix, schema);
        return true;
      }
    } catch (error) {
      if (statusOf(error) !== 403 || rateLimitWait(error) !== undefined) throw error;
    }
    this.pages[prefix] = { digest: "", isRefused: true };
    return false;
  }
}
