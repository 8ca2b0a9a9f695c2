import { randomBytes } from "node:crypto";
import {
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

export const STOPPED = new JumpseatError("stopped", "Stopped.");

/** A notice over Redis can be lost, so the mailbox also looks for itself. */
const LOOK_MS = 1000;

type Answer = Awaited<ReturnType<Inbox["ask"]>>;

/** Brings a working task what reaches its run from any process: a stop, the answers to its questions, and messages. */
export class RunInbox implements Inbox {
  readonly #bell = new AsyncEvent();
  readonly #stopListening: () => void;
  #closed = false;
  #question?: { actions: string[]; typed: boolean; answer: (answer: Answer) => void };
  #lastQuestion: Promise<unknown> = Promise.resolve();
  #take?: (message: FollowUp) => boolean;

  constructor(
    private readonly attempt: Attempt,
    private readonly emit: Emit,
    private readonly cancel: AbortController,
    private readonly answerMs: number,
  ) {
    this.#stopListening = attempt.onMail(this.#bell.set);
    this.#watch().catch((error: unknown) => this.#closed || cancel.abort(error));
  }

  ask(question: Parameters<Inbox["ask"]>[0]): Promise<Answer> {
    const asking = this.#lastQuestion.then(() => this.#ask(question));
    this.#lastQuestion = asking.catch(() => undefined);
    return asking;
  }

  listen(take: (message: FollowUp) => boolean): void {
    this.#take = take;
    this.#bell.set();
  }

  close(): void {
    this.#closed = true;
    this.#question?.answer(undefined);
    this.#stopListening();
    this.#bell.set();
  }

  async #ask({ text, choices, typed = false }: Parameters<Inbox["ask"]>[0]): Promise<Answer> {
    if (this.#closed) return undefined;
    // A press must answer the question that it was shown under, never a later one.
    const nonce = randomBytes(6).toString("hex");
    const buttons = choices.map((choice, index) => ({
      ...choice,
      label: clip(choice.label, 75),
      action: `answer:${nonce}:${index}`,
    }));
    const silence = setTimeout(() => this.#question?.answer(undefined), this.answerMs);
    const answered = new Promise<Answer>((answer) => {
      this.#question = { actions: buttons.map(({ action }) => action), typed, answer };
    });
    this.emit({ type: "question", question: { text, buttons } });
    try {
      return await abortable(answered, this.cancel.signal);
    } finally {
      clearTimeout(silence);
      this.#question = undefined;
      this.emit({ type: "question" });
    }
  }

  async #watch(): Promise<void> {
    for (;;) {
      await this.#bell.wait(LOOK_MS);
      if (this.#closed) return;
      const { stopped, inputs } = await this.attempt.mail();
      if (stopped) this.cancel.abort(STOPPED);
      for (const { input, take } of inputs) if (this.#offer(input)) await take();
    }
  }

  /** What is not taken here stays in the inbox, for the run's next step. */
  #offer(input: RunInput): boolean {
    if (this.#closed) return false;
    const question = this.#question;
    if (input.type === "press" && input.action.startsWith("answer:")) {
      if (question?.actions.includes(input.action)) question.answer(question.actions.indexOf(input.action));
      return true;
    }
    if (input.type !== "message") return false;
    if (question?.typed) question.answer(input);
    return question?.typed ? true : (this.#take?.(input) ?? false);
  }
}
