/**
 * Schedules the tracks of a fleet or fix. Each track is a child run, which any worker may take.
 *
 * A track's states:
 *
 *   waiting -> queued -> running -> passed | failed | stopped
 *
 * - waiting: a track that it depends on has not finished. It goes straight to `skipped` if one of those does not pass,
 *   or to `stopped` if it was cancelled or the fleet timed out meanwhile.
 * - queued, running: its child run exists. The queue limits how many of a fleet's tracks run at once.
 * - passed: its patch was validated and stored. It never runs again.
 * - failed, stopped, skipped: final for this pass.
 *
 * Only the final states are saved, in `FleetProgress.results`. The others appear only in the status message.
 *
 * A pass is one execution of the plan, started by a request, an approval, a `retry` or a follow-up, and identified by
 * its `askedAt`. After a worker crash, the new attempt continues the same pass: it reattaches to the same child runs,
 * and keeps the same cancellations and deadline. A new pass clears the cancellations, has a new deadline, and starts new
 * child runs for the tracks that have not passed.
 *
 * A round is the tracks numbered from `FleetProgress.from` up; only these are run. A lint fleet may add rounds within a
 * pass, and each follow-up to a fix is a round of one track.
 */
import { addUsage, formatDuration, QUEUED_VIEW, type ChildRun, type TaskContext, type View } from "@jumpseat/core";
import { topologicalOrder } from "../plan/graph.ts";
import { saveProgress, trackOutputKey, type FleetProgress, type ProgressPorts, type TrackResult } from "../progress.ts";
import type { Track } from "../types.ts";
import { parseSteering } from "./steering.ts";
import { toTrackView, TrackStatus } from "./track-status.ts";

export type SchedulerPorts = ProgressPorts &
  Pick<TaskContext, "childRuns" | "inbox" | "chat" | "emit" | "log" | "settings" | "askedAt">;

/** Runs each of a fleet's tracks as soon as its dependencies have passed, and forwards the requester's replies. */
export class TrackScheduler {
  readonly #status: TrackStatus;
  readonly #children = new Map<number, ChildRun>();
  /** The reason for each cancelled track. It is saved with the progress, so a new attempt does not start them. */
  readonly #cancelled: Partial<Record<number, string>>;
  readonly #deadline: NodeJS.Timeout;
  #timeoutReason?: string;

  constructor(
    private readonly context: SchedulerPorts,
    private readonly progress: FleetProgress,
    reply: number,
  ) {
    const { limitMs } = context.settings.fleet;
    this.#cancelled = progress.sortie?.calledOff ?? {};
    this.#status = new TrackStatus(context, reply);
    this.#deadline = setTimeout(
      () => {
        this.#timeoutReason = `The fleet reached its limit of ${formatDuration(limitMs)}.`;
        for (const number of this.#children.keys()) this.#cancel(number, this.#timeoutReason);
      },
      Math.max(0, context.askedAt + limitMs - Date.now()),
    );
  }

  get isTimedOut(): boolean {
    return this.#timeoutReason !== undefined;
  }

  /**
   * Runs the given tracks, except those that have passed or belong to an earlier round. They must be in dependency
   * order.
   */
  async execute(tracks = topologicalOrder(this.progress.plan.tracks)): Promise<void> {
    const { results, from } = this.progress;
    const pending = new Map<number, Promise<TrackResult>>();
    for (const track of tracks) {
      const known = results[track.number];
      const isSettled = known?.state === "passed" || track.number < from;
      this.#status.show(toTrackView(track, isSettled ? known : undefined));
      if (!isSettled) pending.set(track.number, this.#runWhenReady(track, pending));
    }
    // A message that arrives after the last track has finished stays in the inbox, where it can become a follow-up.
    let open = true;
    this.context.inbox.listen(({ text }) => open && this.#steer(text));
    await Promise.all(pending.values()).finally(() => (open = false));
  }

  close(): void {
    clearTimeout(this.#deadline);
    this.#status.close();
  }

  async #runWhenReady(track: Track, pending: Map<number, Promise<TrackResult>>): Promise<TrackResult> {
    const { results } = this.progress;
    const upstream = await Promise.all(
      track.after.map(async (number) => (await pending.get(number)) ?? results[number]),
    );
    const unmet = track.after.filter((_, at) => upstream[at]?.state !== "passed");
    const cancelReason = this.#cancelled[track.number] ?? this.#timeoutReason;
    let result: TrackResult;
    if (unmet.length > 0) result = { state: "skipped", reason: `It needs track ${unmet.join(" and ")}.` };
    else result = cancelReason ? { state: "stopped", reason: cancelReason } : await this.#run(track);

    // Add the usage of earlier passes, unless this is the same child run seen again by a new attempt.
    const earlier = results[track.number];
    const earlierUsage = earlier?.runId === result.runId ? undefined : earlier?.usage;
    results[track.number] = {
      ...result,
      usage: addUsage(earlierUsage ?? QUEUED_VIEW.usage, result.usage ?? QUEUED_VIEW.usage),
    };
    // Save before returning, because the child runs of dependent tracks read this result from the store.
    await saveProgress(this.context, this.progress);
    this.#status.show(toTrackView(track, result));
    return result;
  }

  async #run(track: Track): Promise<TrackResult> {
    const { childRuns, askedAt, settings, kv, emit } = this.context;
    const { number } = track;
    const atOnce = settings.fleet.tracksAtOnce;
    // A new attempt has the same `askedAt`, so it reattaches to the same child runs. A retry starts new ones.
    const child = await childRuns({ key: `${askedAt}:${number}`, task: "track", text: String(number), atOnce });
    const { runId } = child;
    this.#children.set(number, child);
    if (this.#cancelled[number] || this.#timeoutReason) await child.stop();

    let startedAt = this.#status.showRun(track, runId, QUEUED_VIEW);
    const onChange = (view: View): void => void (startedAt = this.#status.showRun(track, runId, view));
    const { status, error, usage } = await child.follow(onChange);
    this.#children.delete(number);
    emit({ type: "usage", ...usage });

    const runInfo = { runId, usage, startedAt, ms: Date.now() - (startedAt ?? Date.now()) };
    const work = status === "succeeded" ? await kv.get(trackOutputKey(runId)) : undefined;
    if (work) return { ...runInfo, state: "passed", work };
    if (status === "stopped")
      return { ...runInfo, state: "stopped", reason: this.#cancelled[number] ?? this.#timeoutReason };
    return { ...runInfo, state: "failed", reason: error?.message ?? "Its result was lost." };
  }

  #steer(typed: string): true {
    const steering = parseSteering(typed);
    const number = "stop" in steering ? steering.stop : steering.track;
    const track = this.progress.plan.tracks.find((each) => each.number === number);
    if (number !== undefined && (!track || this.progress.results[number]?.state === "passed")) {
      this.#notify(track ? `Track ${number} has finished already.` : `This fleet has no track ${number}.`);
    } else if ("stop" in steering) {
      this.#cancel(steering.stop, "You stopped it.");
      this.#saveAndNotify(this.#children.has(steering.stop) ? undefined : `Track ${steering.stop} will not start.`);
    } else {
      this.progress.notes.push(steering);
      const recipients = [...this.#children].filter(([each]) => (number ?? each) === each);
      for (const [, child] of recipients) this.#inBackground(child.sendMessage(steering.text));
      this.#saveAndNotify(
        `I have passed this on to ${track ? `track ${number}` : "every track that has not finished"}.`,
      );
    }
    return true;
  }

  #cancel(number: number, reason: string): void {
    this.#cancelled[number] = reason;
    this.#inBackground(this.#children.get(number)?.stop());
  }

  /** Saves the progress before confirming, so that what the requester is told still holds after a crash. */
  #saveAndNotify(text?: string): void {
    this.#inBackground(saveProgress(this.context, this.progress).then(() => (text ? this.#notify(text) : undefined)));
  }

  #notify(text: string): void {
    this.#inBackground(this.context.chat?.postEphemeral(text));
  }

  #inBackground(work?: Promise<void>): void {
    work?.catch((err: unknown) => this.context.log.warn({ err }, "could not steer a fleet"));
  }
}
