export interface Rate {
  perMinute: number;
  burst: number;
  /** Counted for each channel, and not for the whole workspace. */
  perChannel?: boolean;
}

/** One token bucket for each key. */
export class SlackRateLimiter {
  readonly #buckets = new Map<string, { tokens: number; at: number }>();

  constructor(public enabled: boolean) {}

  /** Takes a token and returns 0, or returns the seconds until one is available, rounded up. */
  take(key: string, { perMinute, burst }: Rate): number {
    if (!this.enabled) return 0;
    const now = performance.now();
    const last = this.#buckets.get(key) ?? { tokens: burst, at: now };
    const tokens = Math.min(burst, last.tokens + ((now - last.at) * perMinute) / 60_000);
    if (tokens < 1) return Math.ceil(((1 - tokens) * 60) / perMinute);
    this.#buckets.set(key, { tokens: tokens - 1, at: now });
    return 0;
  }
}
