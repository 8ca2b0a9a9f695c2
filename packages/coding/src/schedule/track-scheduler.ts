/**
 * Schedules the tracks of a fleet or fix. Each track is a child run, which any worker may take.
 *
 * A track's states:
 *
 *   waiting -> queued -> running -> passed | failed | stopped
 *
 * - waiting: a track that it depends on has not finished. It goes straight to `skipped` if one of those does not pass,
 *   or to `stopped` if it was cancelled or the fleet timed out meanwhile.
 *   A track whose agent has asked a question is waiting too (see questions/open-questions.ts).
 * - queued, running: its child run exists. The queue limits how many of a fleet's tracks run at once.
 * - passed: its patch was validated and stored. It runs again only if someone else's push outdates it (catch-up.ts).
 * - failed, stopped, skipped: final for this pass. After a timeout, the result holds the unfinished work.
 *
 * Only the final states and the wait for an answer are saved, in `FleetProgress.results`. The others appear only in the status message.
 *
 * A pass is one execution of the plan, started by a request, an approval, a `retry`, a follow-up or an answer, and identified by
 * its `askedAt`. After a worker crash, the new attempt continues the same pass: it reattaches to the same child runs,
 * and keeps the same cancellations and deadline. A new pass clears the cancellations, has a new deadline, and starts new
 * child runs for the tracks that have not passed. A pass that an answer starts runs only the waiting tracks.
 *
 * A round is the tracks numbered from `FleetProgress.from` up; only these are run. A lint fleet may add rounds within a
 * pass, and each follow-up to a fix is a round of one track.
 */
import { addUsage, QUEUED_VIEW, SECOND, type TaskContext, type View } from "@jumpseat/core";
import { topologicalOrder } from "../plan/graph.ts";
import { saveProgress, trackOutputKey, unfinishedKey, type FleetProgress, type TrackResult } from "../progress.ts";
import type { Track } from "../types.ts";
import { timeLimitOf, type TimeLimit } from "./time-limit.ts";
import { TrackControl, type ControlPorts } from "./track-control.ts";
import { toTrackView, TrackStatus } from "./track-status.ts";

/** A running track ends by itself at the deadline. It has this long to save its changes before it is stopped. */
const GRACE_MS = 30 * SECOND;

interface ChildName {
  key: string;
  text: string;
}

export type SchedulerPorts = ControlPorts & Pick<TaskContext, "childRuns" | "emit" | "settings" | "askedAt">;

/** Runs each of a fleet's tracks as soon as its dependencies have passed, and forwards the requester's replies. */
export class TrackScheduler {
  readonly #status: TrackStatus;
  readonly #control: TrackControl;
  readonly #limit: TimeLimit;
  readonly #timers: NodeJS.Timeout[];
  #isClosed = false;

  constructor(
    private readonly context: SchedulerPorts,
    private readonly progress: FleetProgress,
    reply: number,
  ) {
    this.#limit = timeLimitOf(context, progress);
    this.#control = new TrackControl(context, progress);
    this.#status = new TrackStatus(context, reply);
    const leftMs = Math.max(0, this.#limit.deadline - Date.now());
    this.#timers = [
      setTimeout(() => this.#cancelChildren((number) => !this.#status.hasStarted(number)), leftMs),
      setTimeout(() => this.#cancelChildren(() => true), leftMs + GRACE_MS),
    ];
  }

  get isTimedOut(): boolean {
    return Date.now() >= this.#limit.deadline;
  }

  get #timeoutReason(): string | undefined {
    return this.isTimedOut ? this.#limit.reason : undefined;
  }

  /**
   * Runs the given tracks, except those whose result stands. They must be in dependency
   * order.
   */
  async execute(tracks = topologicalOrder(this.progress.plan.tracks)): Promise<void> {
    const { results } = this.progress;
    const pending = new Map<number, Promise<TrackResult>>();
    for (const track of tracks) {
      const isSettled = this.#isSettled(track);
      this.#status.show(toTrackView(track, isSettled ? results[track.number] : undefined));
      if (isSettled) continue;
      this.#control.unfinished.add(track.number);
      pending.set(track.number, this.#runWhenReady(track, pending));
    }
    this.context.inbox.listen(({ text }) => {
      if (!this.#isClosed) this.#control.steer(text);
      return !this.#isClosed;
    });
    await Promise.all(pending.values());
  }

  /** Runs a track that is not in the plan. Its result is not saved, and the requester's replies do not reach it. */
  async executeUnplanned(track: Track, child: ChildName): Promise<TrackResult> {
    const result = await this.#run(track, child);
    this.#status.show(toTrackView(track, result.work ? { ...result, work: undefined } : result));
    return result;
  }

  /** From now on a reply stays in the run's inbox, where it resumes the run or is answered when the run ends. */
  close(): void {
    this.#isClosed = true;
    for (const timer of this.#timers) clearTimeout(timer);
    this.#status.close();
  }

  #cancelChildren(isCancelled: (number: number) => boolean): void {
    for (const number of this.#control.children.keys())
      if (isCancelled(number)) this.#control.cancel(number, this.#limit.reason);
  }

  #isSettled({ number }: Track): boolean {
    const { results, from, answeredAt } = this.progress;
    const { state, question } = results[number] ?? {};
    if (number < from || state === "passed" || question) return true;
    return answeredAt === this.context.askedAt && (state === "failed" || state === "stopped");
  }

  async #runWhenReady(track: Track, pending: Map<number, Promise<TrackResult>>): Promise<TrackResult> {
    const { results } = this.progress;
    const upstream = await Promise.all(
      track.after.map(async (number) => (await pending.get(number)) ?? results[number]),
    );
    const states = upstream.map((result) => result?.state);
    const unmet = track.after.filter((_, at) => states[at] !== "passed" && states[at] !== "waiting");
    const cancelReason = this.#control.cancelled[track.number] ?? this.#timeoutReason;
    let result: TrackResult;
    if (unmet.length > 0) result = { state: "skipped", reason: `It needs track ${unmet.join(" and ")}.` };
    else if (cancelReason) result = { state: "stopped", reason: cancelReason };
    else result = states.includes("waiting") ? { state: "waiting" } : await this.#run(track, this.#childOf(track));
    this.#control.finish(track, result.work?.received);

    // Add the usage of earlier passes, unless this is the same child run seen again by a new attempt.
    const earlier = results[track.number];
    const earlierUsage = earlier?.runId === result.runId ? undefined : earlier?.usage;
    results[track.number] = {
      ...result,
      unfinished: result.work ? undefined : (result.unfinished ?? earlier?.unfinished),
      outdated: result.work ? undefined : earlier?.outdated,
      usage: addUsage(earlierUsage ?? QUEUED_VIEW.usage, result.usage ?? QUEUED_VIEW.usage),
    };
    // Save before returning, because the child runs of dependent tracks read this result from the store.
    await saveProgress(this.context, this.progress);
    this.#status.show(toTrackView(track, result));
    return result;
  }

  /** A new attempt has the same `askedAt`, so it reattaches to the same child runs. A retry or a restart has new ones. */
  #childOf({ number }: Track): ChildName {
    const restarts = this.progress.restarts?.[number];
    return { key: `${this.context.askedAt}:${number}${restarts ? `:${restarts}` : ""}`, text: String(number) };
  }

  async #run(track: Track, name: ChildName): Promise<TrackResult> {
    const { childRuns, settings, kv, emit } = this.context;
    const { number } = track;
    const atOnce = settings.fleet.tracksAtOnce;
    const child = await childRuns({ ...name, task: "track", atOnce });
    const { runId } = child;
    this.#control.children.set(number, child);
    if (this.#control.cancelled[number] || this.#timeoutReason) await child.stop();

    let startedAt = this.#status.showRun(track, runId, QUEUED_VIEW);
    const relay = this.#control.relayFor(track);
    const onChange = (view: View): void => {
      startedAt = this.#status.showRun(track, runId, view);
      relay.update(view.question);
    };
    const { status, error, usage, customizations } = await child.follow(onChange);
    this.#control.children.delete(number);
    emit({ type: "usage", ...usage, customizations });

    const runInfo = { runId, usage, startedAt, ms: Date.now() - (startedAt ?? Date.now()) };
    const work = status === "succeeded" || status === "degraded" ? await kv.get(trackOutputKey(runId)) : undefined;
    if (work?.question) return { ...runInfo, state: "waiting", reason: "It has a question.", question: work.question };
    if (work) return { ...runInfo, state: "passed", work };
    if (status === "stopped")
      return { ...runInfo, state: "stopped", reason: this.#control.cancelled[number] ?? this.#timeoutReason };
    const state = error?.code === "timeout" && this.isTimedOut ? "stopped" : "failed";
    const unfinished = await kv.get(unfinishedKey(runId));
    const isConflict = error?.code === "conflict" || undefined;
    return { ...runInfo, state, reason: error?.message ?? "Its result was lost.", unfinished, isConflict };
  }
}
