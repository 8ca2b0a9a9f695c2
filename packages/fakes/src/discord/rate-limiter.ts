import type { HttpReply } from "../http.ts";

const ROUTE = { limit: 5, windowMs: 5000 };
const GLOBAL = { limit: 50, windowMs: 1000 };
const RESTRICTION_MS = 60_000;

/** Fixed windows: one for each route in each channel, and one for the bot as a whole. */
export class DiscordRateLimiter {
  readonly #windows = new Map<string, { used: number; ends: number }>();
  /** The webhooks that have answered 404. */
  readonly missingWebhooks = new Set<string>();
  #restrictedUntil = 0;

  constructor(public enabled: boolean) {}

  /**
   * Returns the reply for a client that has called a webhook again after a 404, even with rate limits off. Discord
   * documents neither how many repeats it allows nor how long it restricts, so this allows none and refuses every route.
   */
  restriction(webhook?: string): HttpReply | undefined {
    const now = performance.now();
    if (webhook && this.missingWebhooks.has(webhook)) this.#restrictedUntil = now + RESTRICTION_MS;
    return now < this.#restrictedUntil ? tooMany((this.#restrictedUntil - now) / 1000, {}, true) : undefined;
  }

  /** Counts a call. Returns rate limit headers for its reply, or a complete 429 reply if it is over a limit. */
  admit(bucket: string, channel: string): HttpReply {
    if (!this.enabled) return {};
    const overall = this.#spend("global", GLOBAL);
    if (overall.left < 0) return tooMany(overall.seconds, { "x-ratelimit-global": "true" }, true);
    const { left, seconds } = this.#spend(`${bucket} ${channel}`, ROUTE);
    const headers = {
      "x-ratelimit-bucket": bucket,
      "x-ratelimit-limit": String(ROUTE.limit),
      "x-ratelimit-remaining": String(Math.max(left, 0)),
      "x-ratelimit-reset-after": seconds.toFixed(3),
    };
    return left < 0 ? tooMany(seconds, headers, false) : { headers };
  }

  #spend(key: string, { limit, windowMs }: typeof ROUTE): { left: number; seconds: number } {
    const now = performance.now();
    const known = this.#windows.get(key);
    const window = known && known.ends > now ? known : { used: 0, ends: now + windowMs };
    this.#windows.set(key, window);
    return { left: limit - ++window.used, seconds: (window.ends - now) / 1000 };
  }
}

function tooMany(seconds: number, headers: Record<string, string>, global: boolean): HttpReply {
  return {
    status: 429,
    headers: { ...headers, "retry-after": String(Math.ceil(seconds)), "x-ratelimit-scope": global ? "global" : "user" },
    json: { message: "You are being rate limited.", retry_after: seconds, global },
  };
}
