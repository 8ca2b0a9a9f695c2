import { JumpseatError, type Answer, type Gap, type Prompt, type Session, type SessionOptions } from "@jumpseat/core";
import { before, fitHistory, hasImages, historySize, withoutImages, type HistoryEvent } from "./history.ts";
import { mayRefuseImages, shareThatFits } from "./refusals.ts";
import { decodeSnapshot, encodeSnapshot } from "./session-files.ts";
import type { Turn } from "./turn.ts";
import { preambleSize, shorten, sizeOf } from "./window.ts";

const MAX_RETRIES = 6;
/** A request is never shortened below this size. */
const MIN_LIMIT = 1500;
/** When both are too long, the history keeps this share of the room, and the prompt gets the rest. */
const HISTORY_SHARE = 0.4;
const GO_ON = "Go on with the last request from where you were. Do not repeat the actions that you have taken.";
const NO_IMAGES = "[The images were left out, because you cannot see them. Do not guess what they show.]";
const TOO_LONG =
  "This does not fit the model's context window, even when shortened. Use a `--model` with a larger one. " +
  "With a provider, Jumpseat's operator can raise the window and set JUMPSEAT_PROVIDER_CONTEXT_TOKENS to it.";

/**
 * A session whose requests fit the model. It shortens them to a known window, and after a refusal it shortens them or
 * leaves out their images, and tries again. The runtime cannot edit a live session's history, so each edit replaces the
 * `Turn` with one that resumes from the edited snapshot.
 */
export class FittedSession implements Session {
  #turn: Turn;
  /** The snapshot that `#turn` resumed from, or undefined once it has been sent a prompt. */
  #unused?: { resume?: string };
  /** The request size that the model's refusals suggest. */
  #learnedLimit = Infinity;
  #sendsImages = true;
  #steering: string[] = [];

  constructor(
    private readonly options: SessionOptions,
    private readonly open: (options: SessionOptions, limit: number) => Turn,
  ) {
    this.#turn = open(options, Infinity);
    this.#unused = { resume: options.resume };
  }

  async send(prompt: Prompt): Promise<Answer> {
    const gaps = new Set<Gap>();
    this.#steering = [];
    for (let retries = 0; ; retries++) {
      if (!this.#sendsImages && prompt.images?.length) gaps.add("images left out");
      const text = await this.#fit(gaps.has("images left out") ? `${NO_IMAGES}\n\n${prompt.text}` : prompt.text, gaps);
      this.#unused = undefined;
      try {
        const answer = await this.#turn.send({ ...prompt, text, images: this.#sendsImages ? prompt.images : [] });
        for (const gap of answer.gaps ?? []) gaps.add(gap);
        return { ...answer, gaps: gaps.size > 0 ? [...gaps] : undefined };
      } catch (error) {
        const hasActed = await this.#recover(error, retries, gaps);
        // A tool call may have had effects, so the model goes on from its result and does not start again.
        const texts = [hasActed ? GO_ON : prompt.text, ...this.#steering.splice(0)];
        prompt = { ...prompt, text: texts.join("\n\n"), images: hasActed ? [] : prompt.images };
      }
    }
  }

  steer(text: string): boolean {
    return this.#turn.steer(text) && this.#steering.push(text) > 0;
  }

  resumed(): Promise<boolean> {
    return this.#turn.resumed();
  }

  snapshot(): Promise<string> {
    return this.#turn.snapshot();
  }

  end(): Promise<void> {
    return this.#turn.end();
  }

  /** Shortens the history if it leaves too little room for the prompt, and returns the prompt's text that fits. */
  async #fit(text: string, gaps: Set<Gap>): Promise<string> {
    const { room } = await this.#turn.window();
    if (room === Infinity) return text;
    const unused = this.#unused;
    const saved = unused ? (await this.resumed()) && unused.resume : await this.snapshot();
    let historyBytes = 0;
    if (saved) {
      const { id, events } = await decodeSnapshot(saved);
      const share = Math.max(room - sizeOf(text), room * HISTORY_SHARE);
      const kept = historySize(events) > share ? fitHistory(events, Math.floor(share)) : events;
      historyBytes = historySize(kept);
      if (historyBytes < historySize(events)) gaps.add("shortened");
      if (kept !== events || !unused) await this.#reopen(id, kept);
    }
    const fitted = shorten(text, Math.floor(Math.max(room - historyBytes, room * HISTORY_SHARE)));
    if (fitted !== text) gaps.add("shortened");
    return fitted;
  }

  /**
   * Prepares the session for another try, or throws if none can help. Returns whether the model had already acted on
   * the prompt. If it had not, the prompt is taken out of the history.
   */
  async #recover(error: unknown, retries: number, gaps: Set<Gap>): Promise<boolean> {
    const cause = error instanceof JumpseatError ? error.cause : undefined;
    const share = shareThatFits(cause);
    if (share === undefined && !(this.#sendsImages && mayRefuseImages(cause))) throw error;
    const { promptId, hasActed } = this.#turn.progress;
    const { options } = await this.#turn.window();
    const { id, events } = await decodeSnapshot(await this.snapshot());

    // Images take up the window too, so they go once shortening the text has failed.
    const dropsImages = hasImages(events) && (share === undefined || this.#learnedLimit < Infinity);
    if (share === undefined && !dropsImages) throw error;
    if (share !== undefined) {
      const isSmallest = this.#learnedLimit === MIN_LIMIT && !dropsImages;
      if (isSmallest || retries >= MAX_RETRIES) throw new JumpseatError("model_failed", TOO_LONG, { cause });
      const refused = Math.min(this.#learnedLimit, preambleSize(options) + historySize(events));
      this.#learnedLimit = Math.max(MIN_LIMIT, Math.floor(refused * share));
    }
    if (dropsImages) {
      this.#sendsImages = false;
      gaps.add("images left out");
    }
    const kept = hasActed ? events : before(events, promptId);
    await this.#reopen(id, dropsImages ? withoutImages(kept) : kept);
    return hasActed;
  }

  async #reopen(id: string, events: HistoryEvent[]): Promise<void> {
    const hasMessages = events.some(({ type }) => type === "user.message");
    const resume = hasMessages ? await encodeSnapshot({ id, events }) : undefined;
    await this.#turn.end();
    this.#turn = this.open({ ...this.options, resume }, this.#learnedLimit);
    this.#unused = { resume };
    if (resume && !(await this.resumed())) throw new Error("The runtime could not resume an edited history");
  }
}
