import {
  hasCode,
  HOUR,
  JumpseatError,
  MINUTE,
  SECOND,
  type DeviceCode,
  type RunError,
  type SignInProgress,
  type StoreKey,
} from "@jumpseat/core";
import { notAllowedMessage } from "./allow-list.ts";
import { misconfiguredError, type OAuthGrant, type IssuedCode, type OAuthRefusal } from "./oauth.ts";
import type { SignInSession, SignInDeps } from "./session.ts";

const SLOW_DOWN_MS = 5 * SECOND;

const EXPIRED: RunError = { code: "timeout", message: "The sign-in code has expired. Get a new one with `login`." };
const DENIED: RunError = { code: "forbidden", message: "The sign-in was cancelled on GitHub. Try again with `login`." };

interface DeviceFlowState extends IssuedCode {
  nextPollAt: number;
  /** GitHub returns the grant only once, so it is saved here until its owner has been looked up. */
  grant?: OAuthGrant;
  /** Saved so that every run waiting on this flow reports the same failure. */
  failure?: RunError;
}

/**
 * One user's OAuth device flow. Its stored state is one of:
 *
 * - pending: a code has been issued, and `poll` asks GitHub about it no earlier than `nextPollAt`;
 * - granted (`grant` is set): the user approved, and the allow-list check has yet to complete;
 * - failed (`failure` is set): every `poll` throws that failure, until `begin` starts a new flow;
 * - absent: the flow succeeded, was cancelled or never began.
 *
 * `@octokit/auth-oauth-device` is not used because it polls in memory. This state must be in Redis, under a distributed
 * lock, so that all of the user's runs on any worker share one code and together respect GitHub's polling interval.
 */
export class DeviceFlow {
  readonly #storeKey: StoreKey<DeviceFlowState>;

  constructor(
    private readonly session: SignInSession,
    private readonly run: SignInDeps,
  ) {
    this.#storeKey = { key: `device-flow:${session.requesterId}`, ttlMs: HOUR };
  }

  begin(): Promise<DeviceCode> {
    return this.#locked(async (known) => {
      const usable = known && !known.failure && known.expiresAt - Date.now() > MINUTE;
      const { code, url, expiresAt } = usable ? known : await this.#start();
      return { code, url, expiresAt };
    });
  }

  poll(): Promise<SignInProgress> {
    return this.#locked(async (flow) => {
      if (!flow) return this.#resultFromSession();
      if (flow.failure) return this.#fail(flow, flow.failure);
      if (Date.now() < flow.nextPollAt) return { done: false, pollMs: flow.nextPollAt - Date.now() };
      if (Date.now() > flow.expiresAt) return this.#fail(flow, EXPIRED);
      return this.#advance(flow).catch((error: unknown) => {
        if (!hasCode(error, "unavailable", "rate_limited")) throw error;
        return this.#scheduleNextPoll(flow);
      });
    });
  }

  cancel(): Promise<void> {
    return this.#locked(() => this.run.kv.delete(this.#storeKey));
  }

  async #start(): Promise<DeviceFlowState> {
    const issued = await this.session.oauth.issueCode();
    const flow = { ...issued, nextPollAt: Date.now() + issued.intervalMs };
    await this.run.kv.set(this.#storeKey, flow);
    return flow;
  }

  async #advance(flow: DeviceFlowState): Promise<SignInProgress> {
    const answer = flow.grant ?? (await this.session.oauth.redeem(flow.deviceCode));
    if ("error" in answer) return this.#handleRefusal(flow, answer);
    flow.grant = answer;
    await this.run.kv.set(this.#storeKey, flow);
    const access = await this.session.open(answer);
    if (!access) return this.#fail(flow, DENIED);
    if (!access.allowed) return this.#fail(flow, { code: "forbidden", message: notAllowedMessage(access.login) });
    await this.run.kv.delete(this.#storeKey);
    return { done: true, login: access.login };
  }

  #handleRefusal(flow: DeviceFlowState, refusal: OAuthRefusal): Promise<SignInProgress> {
    switch (refusal.error) {
      case "authorization_pending":
        return this.#scheduleNextPoll(flow);
      case "slow_down":
        return this.#scheduleNextPoll(
          flow,
          refusal.interval ? refusal.interval * SECOND : flow.intervalMs + SLOW_DOWN_MS,
        );
      case "access_denied":
        return this.#fail(flow, DENIED);
      case "expired_token":
      case "incorrect_device_code":
        return this.#fail(flow, EXPIRED);
      default:
        return this.#fail(flow, misconfiguredError(refusal));
    }
  }

  /** Handles a poll that finds no stored flow, normally because another run has already completed the sign-in. */
  async #resultFromSession(): Promise<SignInProgress> {
    const signedIn = await this.session.current();
    if (!signedIn) throw new JumpseatError(EXPIRED.code, EXPIRED.message);
    return { done: true, login: signedIn.login };
  }

  async #scheduleNextPoll(flow: DeviceFlowState, intervalMs = flow.intervalMs): Promise<SignInProgress> {
    await this.run.kv.set(this.#storeKey, { ...flow, intervalMs, nextPollAt: Date.now() + intervalMs });
    return { done: false, pollMs: intervalMs };
  }

  async #fail(flow: DeviceFlowState, { code, message }: RunError): Promise<never> {
    await this.run.kv.set(this.#storeKey, { ...flow, grant: undefined, failure: { code, message } });
    throw new JumpseatError(code, message);
  }

  #locked<T>(work: (flow: DeviceFlowState | undefined) => Promise<T>): Promise<T> {
    const { kv, signal } = this.run;
    return kv.withLock(this.#storeKey.key, signal, async () => work(await kv.get(this.#storeKey)));
  }
}
