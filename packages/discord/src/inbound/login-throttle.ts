import { HOUR, MINUTE, SECOND, sleep } from "@jumpseat/core";

/**
 * Spaces out logins to Discord's WebSocket. Discord allows 1,000 a day and resets the token of a bot that makes more.
 * Unthrottled, discord.js would log in every 5 s for as long as Discord keeps ending its sessions.
 */
export class LoginThrottle {
  #times: number[] = [];

  /** Resolves when the next login is allowed. The delay doubles with each login made in the last hour. */
  async wait(signal: AbortSignal): Promise<void> {
    this.#times = this.#times.filter((time) => time > Date.now() - HOUR);
    const pauseMs = Math.min(5 * SECOND * 2 ** (this.#times.length - 1), 15 * MINUTE);
    await sleep(Math.max(0, (this.#times.at(-1) ?? 0) + pauseMs - Date.now()), signal);
    this.#times.push(Date.now());
  }
}
