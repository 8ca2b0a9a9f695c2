import {
  hasCode,
  HOUR,
  JumpseatError,
  MINUTE,
  SECOND,
  type DeviceCode,
  type Problem,
  type SignInProgress,
  type Slot,
} from "@jumpseat/core";
import { notAllowed } from "./admission.ts";
import { misconfigured, type Grant, type IssuedCode, type Refusal } from "./oauth.ts";
import type { Session, Surroundings } from "./session.ts";

const SLOW_DOWN_MS = 5 * SECOND;

const EXPIRED: Problem = { code: "timeout", message: "The sign-in code has expired. Get a new one with `login`." };
const DENIED: Problem = { code: "forbidden", message: "The sign-in was cancelled on GitHub. Try again with `login`." };

interface Flow extends IssuedCode {
  nextPollAt: number;
  /** GitHub gives it once, so it is kept here until its owner is known. */
  grant?: Grant;
  /** Kept, so that every run that waits on this flow learns why it ended. */
  failure?: Problem;
}

/** One person's device flow. All their runs share it, on any worker, and together poll no faster than GitHub allows. */
export class DeviceFlow {
  readonly #slot: Slot<Flow>;

  constructor(
    private readonly session: Session,
    private readonly run: Surroundings,
  ) {
    this.#slot = { key: `device-flow:${session.requesterId}`, ttlMs: HOUR };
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
      if (!flow) return this.#concluded();
      if (flow.failure) return this.#fail(flow, flow.failure);
      if (Date.now() < flow.nextPollAt) return { done: false, pollMs: flow.nextPollAt - Date.now() };
      if (Date.now() > flow.expiresAt) return this.#fail(flow, EXPIRED);
      return this.#advance(flow).catch((error: unknown) => {
        if (!hasCode(error, "unavailable", "rate_limited")) throw error;
        return this.#wait(flow);
      });
    });
  }

  cancel(): Promise<void> {
    return this.#locked(() => this.run.shelf.delete(this.#slot));
  }

  async #start(): Promise<Flow> {
    const issued = await this.session.oauth.issueCode();
    const flow = { ...issued, nextPollAt: Date.now() + issued.intervalMs };
    await this.run.shelf.set(this.#slot, flow);
    return flow;
  }

  async #advance(flow: Flow): Promise<SignInProgress> {
    const answer = flow.grant ?? (await this.session.oauth.redeem(flow.deviceCode));
    if ("error" in answer) return this.#refused(flow, answer);
    flow.grant = answer;
    await this.run.shelf.set(this.#slot, flow);
    const admission = await this.session.open(answer);
    if (!admission) return this.#fail(flow, DENIED);
    if (!admission.allowed) return this.#fail(flow, { code: "forbidden", message: notAllowed(admission.login) });
    await this.run.shelf.delete(this.#slot);
    return { done: true, login: admission.login };
  }

  #refused(flow: Flow, refusal: Refusal): Promise<SignInProgress> {
    switch (refusal.error) {
      case "authorization_pending":
        return this.#wait(flow);
      case "slow_down":
        return this.#wait(flow, refusal.interval ? refusal.interval * SECOND : flow.intervalMs + SLOW_DOWN_MS);
      case "access_denied":
        return this.#fail(flow, DENIED);
      case "expired_token":
      case "incorrect_device_code":
        return this.#fail(flow, EXPIRED);
      default:
        return this.#fail(flow, misconfigured(refusal));
    }
  }

  /** Another run has seen the flow to its end. */
  async #concluded(): Promise<SignInProgress> {
    const signedIn = await this.session.current();
    if (!signedIn) throw new JumpseatError(EXPIRED.code, EXPIRED.message);
    return { done: true, login: signedIn.login };
  }

  async #wait(flow: Flow, intervalMs = flow.intervalMs): Promise<SignInProgress> {
    await this.run.shelf.set(this.#slot, { ...flow, intervalMs, nextPollAt: Date.now() + intervalMs });
    return { done: false, pollMs: intervalMs };
  }

  async #fail(flow: Flow, { code, message }: Problem): Promise<never> {
    await this.run.shelf.set(this.#slot, { ...flow, grant: undefined, failure: { code, message } });
    throw new JumpseatError(code, message);
  }

  #locked<T>(work: (flow: Flow | undefined) => Promise<T>): Promise<T> {
    const { shelf, signal } = this.run;
    return shelf.exclusively(this.#slot.key, signal, async () => work(await shelf.get(this.#slot)));
  }
}
