/** One attempt of a watch: it polls, carries out what decide.ts decides, and returns the state to suspend with. */
import { hasCode, toUserError, type Button, type TaskContext, type TaskResult } from "@jumpseat/core";
import { assertOwnerMayWrite } from "./access.ts";
import { decide, expiryOf, type EndReason } from "./decide.ts";
import { findDecidedFix, fixStateOf, readFix, saveDecidedFix, startFix, type FixReport } from "./fixes.ts";
import {
  describeEmptyFix,
  describeEnd,
  describeFix,
  describeInherited,
  describeOutage,
  listProblems,
  OLDER_WORKER,
} from "./messages.ts";
import { expectChecks, isBriefPoll, nextPollMs, SOON_MS } from "./pacing.ts";
import { readPull, REQUESTS_PER_READ } from "./read-pull.ts";
import { dataOf, type WatchState } from "./state.ts";

export const STOP_WATCHING: Button = { label: "Stop watching", action: "unwatch" };

/** With the back-off between polls, this is about a quarter of an hour. */
const FAILURES_BEFORE_NOTICE = 5;
const ORDINARY_ENDS: EndReason[] = ["merged", "closed", "stopped"];

/** `woken` if an event says that something has changed. */
type Occasion = "start" | "poll" | "woken";
type WatchResult = TaskResult<WatchState>;

type WatcherPorts = Pick<
  TaskContext,
  | "account"
  | "command"
  | "commands"
  | "emit"
  | "github"
  | "id"
  | "kv"
  | "log"
  | "request"
  | "runs"
  | "signal"
  | "watches"
>;

export class Watcher {
  readonly #state: WatchState;
  #alarmMs = Infinity;

  constructor(
    private readonly context: WatcherPorts,
    state: WatchState,
  ) {
    this.#state = { ...state };
  }

  async step(occasion: Occasion): Promise<WatchResult> {
    const state = this.#state;
    try {
      const ended = await this.#follow(occasion);
      if (ended) return ended;
      state.failures = 0;
    } catch (error) {
      this.context.signal.throwIfAborted();
      if (hasCode(error, "forbidden", "sign_in", "not_found")) return this.#end("no_access", error.message);
      this.context.log.warn({ err: error }, "a watch's poll failed");
      if (++state.failures === FAILURES_BEFORE_NOTICE)
        this.#say(describeOutage(state.pull, toUserError(error).message));
    }
    const now = Date.now();
    if (now >= expiryOf(state.memory)) return this.#end("expired");
    return { status: "waiting", data: dataOf(state), state, alarmMs: Math.min(this.#alarmMs, nextPollMs(state, now)) };
  }

  async stop(): Promise<WatchResult> {
    const { fix } = this.#state;
    if (fix?.runId) await this.context.runs.stop(fix.runId);
    return this.#end("stopped");
  }

  /** Returns a result only if the watch has ended. */
  async #follow(occasion: Occasion): Promise<WatchResult | undefined> {
    const { context } = this;
    const { github, watches } = context;
    const state = this.#state;
    await github.assertMayWrite(state.pull.repo);
    const decided = await findDecidedFix(context, state);
    if (decided?.fix) {
      Object.assign(state, decided);
      this.#say(describeFix(state.pull, decided.fix.problems));
      await this.#startDecidedFix();
    }

    // The fix is read before GitHub, so that what is read there includes its push.
    const fix = await readFix(context, state);
    const hasFixEnded = fix.state !== "none" && fix.state !== "working";
    const isBrief = occasion === "poll" && isBriefPoll(state, Date.now());
    const poll = await github.pullChanged(state.pull, state.validators, { isBrief });
    const needsLook = poll.changed || hasFixEnded || Date.now() >= (state.lookAgainAt ?? Infinity);
    const extraRequests = poll.requests - 1 + (needsLook ? REQUESTS_PER_READ : 0);
    // The start is a command like any other, and only what follows is charged to the watches' request budget.
    if (occasion !== "start" && extraRequests > 0) await watches.spend(extraRequests);

    const ended = needsLook ? await this.#look(fix) : undefined;
    if (ended) return ended;
    // Kept only now, so that a change which could not be read is found again by the next poll.
    state.validators = poll.validators;
    if (poll.validators.isUnsettled && (poll.changed || occasion === "woken")) this.#alarmMs = SOON_MS;
    state.polls++;
    await this.#startDecidedFix();
    return undefined;
  }

  async #look(report: FixReport): Promise<WatchResult | undefined> {
    const { context } = this;
    const state = this.#state;
    const snapshot = await readPull(context, state.pull);
    const { commit } = snapshot.pull.head;
    const [fix, now] = [fixStateOf(report, state, commit), Date.now()];
    const { action, memory, inherited } = decide(state.memory, snapshot, fix, now);
    if (action.type === "fix") await assertOwnerMayWrite(context, state.pull.repo);

    Object.assign(state, expectChecks(state, snapshot, now));
    state.memory = memory;
    state.lookAgainAt = action.type === "wait" ? action.lookAgainAt : undefined;
    if (fix !== "working") state.fix = undefined;
    // No answer can lead to a push any more. A fix that is running finds that out by itself, and reports what it did.
    if (report.asking && snapshot.pull.state !== "open") await context.runs.stop(report.asking);
    if (action.type === "end") return this.#end(action.reason, action.problems && listProblems(action.problems));
    if (report.refusal) {
      await assertOwnerMayWrite(context, state.pull.repo);
      return this.#end("refused", report.refusal);
    }

    if (fix === "pushed nothing") this.#say(describeEmptyFix(state.pull));
    if (fix === "pushed") this.#publishData();
    for (const gap of snapshot.gaps) this.#sayOnce(`⚠️ ${gap}`);
    for (const { name } of inherited) this.#sayOnce(describeInherited(name));
    if (fix === "pushed" || snapshot.pull.conflict === undefined) this.#alarmMs = SOON_MS;
    if (action.type === "fix") {
      state.fix = { problems: action.problems, commit };
      await saveDecidedFix(context, state);
      this.#say(describeFix(state.pull, action.problems));
    }
    return undefined;
  }

  /** If the queue refuses the fix, as at its owner's rate limit, the next poll tries again. */
  async #startDecidedFix(): Promise<void> {
    const { context } = this;
    const { fix } = this.#state;
    if (!fix || fix.runId) return;
    if (await context.watches.hasOlderWorker()) {
      this.#sayOnce(OLDER_WORKER);
      return;
    }
    this.#state.fix = { ...fix, runId: await startFix(context, this.#state, fix.problems) };
    this.#publishData();
  }

  /** A poll that emits nothing leaves the run's `data` as it was. This event changes no message. */
  #publishData(): void {
    this.context.emit({ type: "reply", reply: 0 });
  }

  #end(reason: EndReason, detail?: string): WatchResult {
    this.context.emit({ type: "reply", reply: 0, buttons: [] });
    this.#say(describeEnd(this.#state.pull, reason, detail));
    return { status: ORDINARY_ENDS.includes(reason) ? "succeeded" : "degraded", data: dataOf(this.#state, reason) };
  }

  #say(text: string): void {
    this.context.emit({ type: "reply", reply: this.#state.reply++, text, footer: [] });
  }

  #sayOnce(text: string): void {
    const state = this.#state;
    if (state.notices.includes(text)) return;
    state.notices = [...state.notices, text];
    this.#say(text);
  }
}
