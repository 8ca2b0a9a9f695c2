import { randomBytes } from "node:crypto";
import {
  answerByLabel,
  AsyncEvent,
  clip,
  JumpseatError,
  abortable,
  type Emit,
  type FollowUp,
  type Inbox,
  type RunInput,
} from "@jumpseat/core";
import type { Attempt } from "@jumpseat/store";
import { Mutex } from "async-mutex";

export const STOPPED = new JumpseatError("stopped", "Stopped.");

/** Pub/sub notifications can be lost, so the inbox is also polled at this interval. */
const POLL_MS = 1000;

type QuestionAnswer = Awaited<ReturnType<Inbox["ask"]>>;

/** Passes to a running task what any process has sent to its run: stop requests, answers to questions, and messages. */
export class RunInbox implements Inbox {
  readonly #wakeUp = new AsyncEvent();
  readonly #stopListening: () => void;
  #closed = false;
  /** The removal of the input that was handled last. */
  #removal?: Promise<unknown>;
  #question?: { actions: string[][]; typed: boolean; answer: (answer: QuestionAnswer) => void };
  /** Only one question is shown at a time. */
  readonly #questionMutex = new Mutex();
  #onMessage?: (message: FollowUp) => boolean;

  constructor(
    private readonly attempt: Attempt,
    private readonly emit: Emit,
    private readonly cancel: AbortController,
    private readonly answerMs: number,
  ) {
    this.#stopListening = attempt.onInboxChange(this.#wakeUp.set);
    this.#poll().catch((error: unknown) => this.#closed || cancel.abort(error));
  }

  ask(question: Parameters<Inbox["ask"]>[0]): Promise<QuestionAnswer> {
    return this.#questionMutex.runExclusive(() => this.#ask(question));
  }

  listen(onMessage: (message: FollowUp) => boolean): void {
    this.#onMessage = onMessage;
    this.#wakeUp.set();
  }

  /** Stops reading. Once it resolves, the inbox holds only the inputs that were not handled. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#question?.answer(undefined);
    this.#stopListening();
    this.#wakeUp.set();
    await this.#removal?.catch(() => undefined);
  }

  async #ask({ text, choices, typed = false, signal }: Parameters<Inbox["ask"]>[0]): Promise<QuestionAnswer> {
    if (this.#closed || signal?.aborted) return undefined;
    // The nonce ties the buttons to this question, so that a late press cannot answer a later one.
    const nonce = randomBytes(6).toString("hex");
    const buttons = choices.map((choice, index) => ({
      ...choice,
      label: clip(choice.label, 75),
      action: `answer:${nonce}:${index}`,
    }));
    const withdraw = (): void => this.#question?.answer(undefined);
    const actions = buttons.map(({ action }, index) => [action, answerByLabel(choices[index]?.label ?? "")]);
    const timeout = setTimeout(withdraw, this.answerMs);
    signal?.addEventListener("abort", withdraw);
    const answered = new Promise<QuestionAnswer>((answer) => {
      const answerOnce = (given: QuestionAnswer): void => {
        // Cleared at once, so that a second message is not taken for an answer too.
        this.#question = undefined;
        answer(given);
      };
      this.#question = { actions, typed, answer: answerOnce };
    });
    this.emit({ type: "question", question: { text, buttons, needsPress: !typed } });
    try {
      return await abortable(answered, this.cancel.signal);
    } finally {
      clearTimeout(timeout);
      signal?.removeEventListener("abort", withdraw);
      this.#question = undefined;
      this.emit({ type: "question" });
    }
  }

  async #poll(): Promise<void> {
    for (;;) {
      await this.#wakeUp.wait(POLL_MS);
      if (this.#closed) return;
      const { stopped, inputs } = await this.attempt.readInbox();
      if (stopped) this.cancel.abort(STOPPED);
      for (const { input, remove } of inputs) if (this.#tryHandle(input)) await (this.#removal = remove());
    }
  }

  /**
   * Returns true if the input was consumed. Otherwise it stays in the inbox, and can resume the run after this attempt.
   */
  #tryHandle(input: RunInput): boolean {
    if (this.#closed) return false;
    const question = this.#question;
    if (input.type === "press" && input.action.startsWith("answer:")) {
      const index = question?.actions.findIndex((actions) => actions.includes(input.action)) ?? -1;
      if (index >= 0) question?.answer(index);
      return true;
    }
    if (input.type !== "message") return false;
    if (question?.typed) question.answer(input);
    return question?.typed ? true : (this.#onMessage?.(input) ?? false);
  }
}
