import { addUsage, formatDuration, QUEUED, type Child, type TaskContext, type View } from "@jumpseat/core";
import { Board, viewOf } from "./board.ts";
import { inOrder } from "./plan/order.ts";
import { save, workOf, type Progress, type Result } from "./progress.ts";
import { readSteering } from "./steering.ts";
import type { Track } from "./types.ts";

/** Runs a fleet's tracks, each as soon as what it depends on has passed, and passes on what the requester says. */
export class Flight {
  readonly #board: Board;
  readonly #children = new Map<number, Child>();
  /** Why each of these tracks was called off. It is part of the progress, so that a new attempt starts none of them. */
  readonly #calledOff: Partial<Record<number, string>>;
  readonly #deadline: NodeJS.Timeout;
  #late?: string;

  constructor(
    private readonly context: TaskContext,
    private readonly progress: Progress,
    reply: number,
  ) {
    const { limitMs } = context.settings.fleet;
    this.#calledOff = progress.sortie?.calledOff ?? {};
    this.#board = new Board(context, reply);
    this.#deadline = setTimeout(
      () => {
        this.#late = `The fleet reached its limit of ${formatDuration(limitMs)}.`;
        for (const number of this.#children.keys()) this.#callOff(number, this.#late);
      },
      Math.max(0, context.askedAt + limitMs - Date.now()),
    );
  }

  get isLate(): boolean {
    return this.#late !== undefined;
  }

  /** Runs those of the tracks that are in the present round and have not passed. */
  async fly(tracks = inOrder(this.progress.plan.tracks)): Promise<void> {
    const { results, from } = this.progress;
    const flying = new Map<number, Promise<Result>>();
    for (const track of tracks) {
      const known = results[track.number];
      const isSettled = known?.state === "passed" || track.number < from;
      this.#board.show(viewOf(track, isSettled ? known : undefined));
      if (!isSettled) flying.set(track.number, this.#after(track, flying));
    }
    // A message that comes once no track is left stays in the inbox, where it can become a follow-up.
    let open = true;
    this.context.inbox.listen(({ text }) => open && this.#steer(text));
    await Promise.all(flying.values()).finally(() => (open = false));
  }

  close(): void {
    clearTimeout(this.#deadline);
    this.#board.close();
  }

  async #after(track: Track, flying: Map<number, Promise<Result>>): Promise<Result> {
    const { results } = this.progress;
    const upstream = await Promise.all(
      track.after.map(async (number) => (await flying.get(number)) ?? results[number]),
    );
    const lacking = track.after.filter((_, at) => upstream[at]?.state !== "passed");
    const calledOff = this.#calledOff[track.number] ?? this.#late;
    let result: Result;
    if (lacking.length > 0) result = { state: "skipped", reason: `It needs track ${lacking.join(" and ")}.` };
    else result = calledOff ? { state: "stopped", reason: calledOff } : await this.#run(track);

    const earlier = results[track.number];
    const spent = earlier?.runId === result.runId ? undefined : earlier?.usage;
    results[track.number] = { ...result, usage: addUsage(spent ?? QUEUED.usage, result.usage ?? QUEUED.usage) };
    // Its dependents read it from there.
    await save(this.context, this.progress);
    this.#board.show(viewOf(track, result));
    return result;
  }

  async #run(track: Track): Promise<Result> {
    const { crew, askedAt, settings, shelf, emit } = this.context;
    const { number } = track;
    const atOnce = settings.fleet.tracksAtOnce;
    // A new attempt has the same `askedAt`, and so finds the same runs. A retry has another.
    const child = await crew({ key: `${askedAt}:${number}`, task: "track", text: String(number), atOnce });
    const { runId } = child;
    this.#children.set(number, child);
    if (this.#calledOff[number] || this.#late) await child.stop();

    let startedAt = this.#board.follow(track, runId, QUEUED);
    const onChange = (view: View): void => void (startedAt = this.#board.follow(track, runId, view));
    const { status, error, usage } = await child.follow(onChange);
    this.#children.delete(number);
    emit({ type: "usage", ...usage });

    const facts = { runId, usage, startedAt, ms: Date.now() - (startedAt ?? Date.now()) };
    const work = status === "succeeded" ? await shelf.get(workOf(runId)) : undefined;
    if (work) return { ...facts, state: "passed", work };
    if (status === "stopped") return { ...facts, state: "stopped", reason: this.#calledOff[number] ?? this.#late };
    return { ...facts, state: "failed", reason: error?.message ?? "Its result was lost." };
  }

  #steer(typed: string): true {
    const steering = readSteering(typed);
    const number = "stop" in steering ? steering.stop : steering.track;
    const track = this.progress.plan.tracks.find((each) => each.number === number);
    if (number !== undefined && (!track || this.progress.results[number]?.state === "passed")) {
      this.#say(track ? `Track ${number} has finished already.` : `This fleet has no track ${number}.`);
    } else if ("stop" in steering) {
      this.#callOff(steering.stop, "You stopped it.");
      this.#saveAndSay(this.#children.has(steering.stop) ? undefined : `Track ${steering.stop} will not start.`);
    } else {
      this.progress.notes.push(steering);
      const listeners = [...this.#children].filter(([each]) => (number ?? each) === each);
      for (const [, child] of listeners) this.#aside(child.tell(steering.text));
      this.#saveAndSay(`I have passed this on to ${track ? `track ${number}` : "every track that has not finished"}.`);
    }
    return true;
  }

  #callOff(number: number, reason: string): void {
    this.#calledOff[number] = reason;
    this.#aside(this.#children.get(number)?.stop());
  }

  /** What the requester is told must hold after a crash too. */
  #saveAndSay(text?: string): void {
    this.#aside(save(this.context, this.progress).then(() => (text ? this.#say(text) : undefined)));
  }

  #say(text: string): void {
    this.#aside(this.context.chat?.whisper(text));
  }

  #aside(work?: Promise<void>): void {
    work?.catch((err: unknown) => this.context.log.warn({ err }, "could not steer a fleet"));
  }
}
