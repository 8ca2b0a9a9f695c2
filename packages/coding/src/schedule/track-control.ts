import type { ChildRun, TaskContext } from "@jumpseat/core";
import { isSingleTrack, notesFor, saveProgress, type FleetProgress, type ProgressPorts } from "../progress.ts";
import { questionHeading } from "../questions/open-questions.ts";
import { QuestionRelay } from "../questions/relay.ts";
import type { Note, Track } from "../types.ts";
import { parseSteering, STOPPED_BY_REQUESTER } from "./steering.ts";

export type ControlPorts = ProgressPorts & Pick<TaskContext, "inbox" | "chat" | "log">;

/** Connects the requester to a fleet's tracks: it passes on replies and answers, and cancels tracks. */
export class TrackControl {
  /** The child runs in progress, by track number. */
  readonly children = new Map<number, ChildRun>();
  /** The tracks that are running or have yet to run. */
  readonly unfinished = new Set<number>();
  /** The reason for each cancelled track. It is saved with the progress, so a new attempt does not start them. */
  readonly cancelled: Partial<Record<number, string>>;

  constructor(
    private readonly context: ControlPorts,
    private readonly progress: FleetProgress,
  ) {
    this.cancelled = progress.sortie?.calledOff ?? {};
  }

  steer(typed: string): void {
    const steering = parseSteering(typed);
    const number = "stop" in steering ? steering.stop : steering.track;
    const { plan, results } = this.progress;
    if (number !== undefined && !this.unfinished.has(number) && results[number]?.state !== "waiting") {
      const exists = plan.tracks.some((track) => track.number === number);
      this.#notify(exists ? `Track ${number} has finished already.` : `This fleet has no track ${number}.`);
    } else if ("stop" in steering) {
      this.cancel(steering.stop, STOPPED_BY_REQUESTER);
      this.#saveAndNotify(this.children.has(steering.stop) ? undefined : `Track ${steering.stop} will not start.`);
    } else if (this.unfinished.size === 0 && number === undefined) {
      this.#addLateReplies([steering]);
      const who = isSingleTrack(this.progress) ? "The agent" : "Every track";
      this.#saveAndNotify(`${who} has finished, so I will come to this after the checks.`);
    } else {
      const everyone = isSingleTrack(this.progress) ? "the agent" : "every track that has not finished";
      const recipient = number === undefined ? everyone : `track ${number}`;
      this.#passOn(steering, `I have passed this on to ${recipient}.`);
    }
  }

  cancel(number: number, reason: string): void {
    this.cancelled[number] = reason;
    this.#inBackground(this.children.get(number)?.stop());
    const { results } = this.progress;
    if (results[number]?.question) results[number] = { state: "stopped", reason, usage: results[number].usage };
  }

  relayFor({ number: track }: Track): QuestionRelay {
    return new QuestionRelay(this.context, {
      track,
      heading: questionHeading(this.progress, track),
      onAnswer: (text, question) => this.#passOn({ text, track, question }),
      onSteering: (text) => this.steer(text),
    });
  }

  /**
   * Records that a track has finished. A reply that was sent to it as it was ending, and that no other track will
   * receive, becomes a late reply. `received` is undefined unless the track passed.
   */
  finish(track: Track, received?: string[]): void {
    this.unfinished.delete(track.number);
    if (!received) return;
    const missed = notesFor(this.progress, track).filter(({ text }) => !received.includes(text));
    this.#addLateReplies(missed.filter((note) => note.track !== undefined || this.unfinished.size === 0));
  }

  #addLateReplies(notes: Note[]): void {
    this.progress.lateReplies = [...(this.progress.lateReplies ?? []), ...notes.map(({ text }) => text)];
  }

  #passOn(note: Note, confirmation?: string): void {
    this.progress.notes.push(note);
    const recipients = [...this.children].filter(([number]) => (note.track ?? number) === number);
    for (const [, child] of recipients) this.#inBackground(child.sendMessage(note.text));
    this.#saveAndNotify(confirmation);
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
