/**
 * One turn: the prompts that are sent to one `RuntimeSession`, and the limits on them. Each `send` is one
 * `PromptExchange`, to which `steer` can add messages. `snapshot` disconnects the session, so it must come last, and
 * `end` must always be called.
 *
 * One abort signal covers everything that cuts a turn short: the run is stopped, the deadline passes, the model stalls,
 * the runtime dies, or a tool call finds that the budget is spent or the user must sign in. The first reason is the one
 * that callers see.
 */

import {
  linkAbort,
  formatDuration,
  hasCode,
  JumpseatError,
  abortable,
  type Answer,
  type Prompt,
  type Session,
  type SessionOptions,
} from "@jumpseat/core";
import { StallTimer } from "./stall-timer.ts";
import { PromptExchange } from "./exchange.ts";
import { explainFailure } from "./failures.ts";
import { withShownAnswers } from "./history.ts";
import type { UnopenedReasoners } from "./reasoning.ts";
import type { Runtime } from "./runtime.ts";
import { RuntimeSession, type OpenSession } from "./runtime-session.ts";
import { encodeSnapshot, SessionFiles } from "./session-files.ts";
import { Transcript } from "./transcript.ts";
import type { TurnContext } from "./turn-context.ts";
import type { FittedOptions } from "./window.ts";

interface TurnSetup {
  /** When the deadline began. A turn that replaces another keeps its deadline. */
  startedAt: number;
  /** A limit on the size of a request, besides the one that is configured. */
  limit: number;
  reasoners: UnopenedReasoners;
}

const OUTPUT_SPENT = new JumpseatError(
  "model_failed",
  "The model was cut off while still reasoning, before it gave an answer. Ask for less at once, or use another `--model`.",
);

/** Multiplies the stall timeout, because a model may reason silently for a long time before a long answer. */
const LONG_ANSWER_STALL_FACTOR = 4;

export class Turn implements Session {
  readonly #abort = new AbortController();
  readonly #releases: (() => void)[] = [];
  readonly #session: RuntimeSession;
  /** Set while a model request may be in flight. It stays set after a failure, so that `end` aborts the request. */
  #exchange?: PromptExchange;
  /** The text of the model's messages as it was shown, by message id. */
  readonly #shown = new Map<string, string>();

  constructor(
    runtime: Runtime,
    private readonly options: SessionOptions,
    private readonly context: TurnContext,
    private readonly setup: TurnSetup,
  ) {
    const { startedAt, limit } = setup;
    const endsAt = options.deadline ?? startedAt + context.limits.turnMs;
    const tooLong = `The turn took longer than ${formatDuration(endsAt - startedAt)}. Ask for less at once.`;
    const deadline = setTimeout(() => this.#fail(new JumpseatError("timeout", tooLong)), endsAt - Date.now());
    this.#releases.push(() => clearTimeout(deadline), linkAbort(this.#abort, context.signal));
    this.#session = new RuntimeSession(runtime, { options, limit }, context, this.#abort);
  }

  async send(prompt: Prompt): Promise<Answer> {
    const { limits, budget } = this.context;
    const stallTimer = new StallTimer(limits.stallMs * (this.options.brief ? 1 : LONG_ANSWER_STALL_FACTOR), this.#fail);
    try {
      return await this.#withSession(async ({ session, fitted }) => {
        const tokensLeft = await budget.left();
        this.#abort.signal.throwIfAborted();
        const { tools = [], model = this.context.preferences.model ?? "" } = fitted.options;
        const { reasoners } = this.setup;
        const transcript = new Transcript(prompt.reply, this.context.emit, reasoners.has(model));
        this.#exchange = new PromptExchange(session, prompt, tools, stallTimer, transcript, this.context);
        const answer = await this.#exchange.run(tokensLeft, this.#abort.signal).catch((error: unknown) => {
          throw transcript.isSpent ? OUTPUT_SPENT : error;
        });
        this.#exchange = undefined;
        for (const { id, text, reasoning } of transcript.messages) {
          this.#shown.set(id, text);
          if (reasoning === "unopened") reasoners.add(model);
        }
        // A coding agent's result is its file changes, so it may finish without any text.
        if (answer.text || this.options.coding) return { ...answer, gaps: [...(answer.gaps ?? []), ...fitted.gaps] };
        if (transcript.isSpent) throw OUTPUT_SPENT;
        throw new JumpseatError("model_failed", "The model's answer was empty. Try again.");
      });
    } finally {
      stallTimer.stop();
    }
  }

  steer(text: string): boolean {
    return this.#exchange?.steer(text) ?? false;
  }

  /** How far the prompt that is in flight, or that has failed, has got. */
  get progress(): PromptExchange["progress"] {
    return this.#exchange?.progress ?? { hasActed: false };
  }

  window(): Promise<FittedOptions> {
    return this.#withSession(({ fitted }) => Promise.resolve(fitted));
  }

  resumed(): Promise<boolean> {
    return this.#withSession(({ resumed }) => Promise.resolve(resumed));
  }

  snapshot(): Promise<string> {
    return this.#withSession(async ({ process, session }) => {
      if (this.#exchange) await abortable(session.abort(), this.#abort.signal);
      this.#exchange = undefined;
      // The runtime flushes the session to disk only on disconnect.
      await abortable(session.disconnect(), this.#abort.signal);
      const id = session.sessionId;
      const events = await new SessionFiles(process.home, id).read();
      return encodeSnapshot({ id, events: withShownAnswers(events, this.#shown) });
    });
  }

  /**
   * Deletes the session and releases the runtime. Never throws, so a cleanup error cannot mask the turn's own error.
   */
  async end(): Promise<void> {
    this.#fail(new Error("The turn has ended"));
    await this.#session.close({ isBusy: this.#exchange !== undefined });
    for (const release of this.#releases) release();
  }

  /**
   * Runs `work` on the open session. On failure it throws the turn's abort reason if there is one, and otherwise an
   * error with a message for the user.
   */
  async #withSession<T>(work: (opened: OpenSession) => Promise<T>): Promise<T> {
    const { signal } = this.#abort;
    try {
      return await work(await abortable(this.#session.opening, signal));
    } catch (error) {
      // The call may have failed because the runtime died and the watchdog has not noticed yet. If so, this check
      // aborts the turn with `RuntimeDied`, and it is retried.
      if (!signal.aborted) await this.#session.checkRuntime();
      signal.throwIfAborted();
      if (error instanceof JumpseatError) throw error;
      const credential = await this.context.credential();
      const failure = explainFailure(error, credential);
      if (credential.kind === "own seat" && hasCode(failure, "no_model")) await this.context.onSeatRefused();
      throw failure;
    }
  }

  readonly #fail = (reason: unknown): void => this.#abort.abort(reason);
}
