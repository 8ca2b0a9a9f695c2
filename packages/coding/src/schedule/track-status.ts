import { isDeepStrictEqual } from "node:util";
import { SECOND, type TaskContext, type TrackView, type View } from "@jumpseat/core";
import type { TrackResult } from "../progress.ts";
import type { Track } from "../types.ts";

const TICK_MS = 10 * SECOND;

/** A track's row in the status message. A track with no result is shown as waiting. */
export function toTrackView({ number, title, after }: Track, result?: TrackResult): TrackView {
  if (!result)
    return { number, title, after, state: "waiting", detail: after.length > 0 ? `for ${after.join(", ")}` : undefined };
  const { state, reason, work, runId, startedAt, ms } = result;
  const detail = work && !work.patch ? "no change" : reason?.split("\n")[0]?.replaceAll("`", "");
  return { number, title, after, state, detail, runId, startedAt, ms };
}

/** Keeps a fleet's status message up to date: it emits a track's row when that changes, and refreshes elapsed times. */
export class TrackStatus {
  readonly #shown = new Map<number, TrackView>();
  readonly #ticker = setInterval(() => this.#tick(), TICK_MS);

  constructor(
    private readonly context: Pick<TaskContext, "emit">,
    private readonly reply: number,
  ) {}

  show(track: TrackView): void {
    if (isDeepStrictEqual(this.#shown.get(track.number), track)) return;
    this.#shown.set(track.number, track);
    this.context.emit({ type: "track", reply: this.reply, track });
  }

  /**
   * Updates a track's row from its child run's view. Returns when the track started, or undefined while it is queued.
   */
  showRun(track: Track, runId: string, { status, steps, question }: View): number | undefined {
    const before = this.#shown.get(track.number);
    const started = status !== "queued";
    const startedAt = started ? (before?.startedAt ?? Date.now()) : undefined;
    const state = question ? "waiting" : started ? "running" : "queued";
    this.show({ ...toTrackView(track), state, runId, startedAt, ms: before?.ms, detail: steps.at(-1)?.label });
    return startedAt;
  }

  hasStarted(number: number): boolean {
    return this.#shown.get(number)?.startedAt !== undefined;
  }

  close(): void {
    clearInterval(this.#ticker);
  }

  #tick(): void {
    for (const track of this.#shown.values())
      if (track.state === "running" && track.startedAt) this.show({ ...track, ms: Date.now() - track.startedAt });
  }
}
