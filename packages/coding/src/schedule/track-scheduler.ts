import { addUsage, formatDuration, QUEUED_VIEW, type ChildRun, type TaskContext, type View } from "@jumpseat/core";
import { TrackStatus, toTrackView } from "./track-status.ts";
import { topologicalOrder } from "../plan/graph.ts";
import { saveProgress, trackOutputKey, type FleetProgress, type TrackResult } from "../progress.ts";
import { parseSteering } from "./steering.ts";
import type { Track } from "../types.ts";

/** Runs a fleet's tracks, each as soon as what it depends on has passed, and passes on what the requester says. */
export class TrackScheduler {
  readonly #status: TrackStatus;
  readonly #children = new Map<number, ChildRun>();
  /** Why each of these tracks was called off. It is part of the progress, so that a new attempt starts none of them. */
  readonly #cancelled: Partial<Record<number, string>>;
  readonly #deadline: NodeJS.Timeout;
  #timeoutReason?: string;

  constructor(
    private readonly context: TaskContext,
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

  /** Runs those of the tracks that are in the present round and have not passed. */
  async fly(tracks = topologicalOrder(this.progress.plan.tracks)): Promise<void> {
    const { results, from } = this.progress;
    const pending = new Map<number, Promise<TrackResult>>();
    for (const track of tracks) {
      const known = results[track.number];
      const isSettled = known?.state === "passed" || track.number < from;
      this.#status.show(toTrackView(track, isSettled ? known : undefined));
      if (!isSettled) pending.set(track.number, this.#runWhenReady(track, pending));
    }
    // A message that comes once no track is left stays in the inbox, where it can become a follow-up.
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
    const lacking = track.after.filter((_, at) => upstream[at]?.state !== "passed");
    const calledOff = this.#cancelled[track.number] ?? this.#timeoutReason;
    let result: TrackResult;
    if (lacking.length > 0) result = { state: "skipped", reason: `It needs track ${lacking.join(" and ")}.` };
    else result = calledOff ? { state: "stopped", reason: calledOff } : await this.#run(track);

    const earlier = results[track.number];
    const spent = earlier?.runId === result.runId ? undefined : earlier?.usage;
    results[track.number] = {
      ...result,
      usage: addUsage(spent ?? QUEUED_VIEW.usage, result.usage ?? QUEUED_VIEW.usage),
    };
    // Its dependents read it from there.
    await saveProgress(this.context, this.progress);
    this.#status.show(toTrackView(track, result));
    return result;
  }

  async #run(track: Track): Promise<TrackResult> {
    const { childRuns, askedAt, settings, kv, emit } = this.context;
    const { number } = track;
    const atOnce = settings.fleet.tracksAtOnce;
    // A new attempt has the same `askedAt`, and so finds the same runs. A retry has another.
    const child = await childRuns({ key: `${askedAt}:${number}`, task: "track", text: String(number), atOnce });
    const { runId } = child;
    this.#children.set(number, child);
    if (this.#cancelled[number] || this.#timeoutReason) await child.stop();

    let startedAt = this.#status.follow(track, runId, QUEUED_VIEW);
    const onChange = (view: View): void => void (startedAt = this.#status.follow(track, runId, view));
    const { status, error, usage } = await child.follow(onChange);
    this.#children.delete(number);
    emit({ type: "usage", ...usage });

    const facts = { runId, usage, startedAt, ms: Date.now() - (startedAt ?? Date.now()) };
    const work = status === "succeeded" ? await kv.get(trackOutputKey(runId)) : undefined;
    if (work) return { ...facts, state: "passed", work };
    if (status === "stopped")
      return { ...facts, state: "stopped", reason: this.#cancelled[number] ?? this.#timeoutReason };
    return { ...facts, state: "failed", reason: error?.message ?? "Its result was lost." };
  }

  #steer(typed: string): true {
    const steering = parseSteering(typed);
    const number = "stop" in steering ? steering.stop : steering.track;
    const track = this.progress.plan.tracks.find((each) => each.number === number);
    if (number !== undefined && (!track || this.progress.results[number]?.state === "passed")) {
      this.#say(track ? `Track ${number} has finished already.` : `This fleet has no track ${number}.`);
    } else if ("stop" in steering) {
      this.#cancel(steering.stop, "You stopped it.");
      this.#saveAndSay(this.#children.has(steering.stop) ? undefined : `Track ${steering.stop} will not start.`);
    } else {
      this.progress.notes.push(steering);
      const listeners = [...this.#children].filter(([each]) => (number ?? each) === each);
      for (const [, child] of listeners) this.#inBackground(child.sendMessage(steering.text));
      this.#saveAndSay(`I have passed this on to ${track ? `track ${number}` : "every track that has not finished"}.`);
    }
    return true;
  }

  #cancel(number: number, reason: string): void {
    this.#cancelled[number] = reason;
    this.#inBackground(this.#children.get(number)?.stop());
  }

  /** What the requester is told must hold after a crash too. */
  #saveAndSay(text?: string): void {
    this.#inBackground(saveProgress(this.context, this.progress).then(() => (text ? this.#say(text) : undefined)));
  }

  #say(text: string): void {
    this.#inBackground(this.context.chat?.postEphemeral(text));
  }

  #inBackground(work?: Promise<void>): void {
    work?.catch((err: unknown) => this.context.log.warn({ err }, "could not steer a fleet"));
  }
}
