import type { Question, TaskContext } from "@jumpseat/core";
import { closeCodeFences } from "@jumpseat/toolkit";
import { parseSteering } from "../schedule/steering.ts";

interface RelayTarget {
  track: number;
  /** Who asks, in Markdown. */
  heading: string;
  onAnswer: (answer: string, question: string) => void;
  /** Receives a reply that is meant for another track, or that stops one. */
  onSteering: (text: string) => void;
}

/** Shows the questions of a running track in its fleet's thread, for as long as the track waits for their answers. */
export class QuestionRelay {
  #current?: { question: Question; withdrawal: AbortController };

  constructor(
    private readonly context: Pick<TaskContext, "inbox" | "log">,
    private readonly target: RelayTarget,
  ) {}

  /** Call it with the track's pending question, or with none, whenever the track's view changes. */
  update(question?: Question): void {
    if (question === this.#current?.question) return;
    this.#current?.withdrawal.abort();
    this.#current = question && { question, withdrawal: new AbortController() };
    if (!this.#current) return;
    this.#ask(this.#current.question, this.#current.withdrawal.signal).catch((err: unknown) =>
      this.context.log.debug({ err }, "a track's question was cut short"),
    );
  }

  async #ask({ text, buttons }: Question, signal: AbortSignal): Promise<void> {
    const { track, heading, onAnswer, onSteering } = this.target;
    const hint = buttons.length > 0 ? "Choose, or reply in this thread." : "Reply in this thread.";
    const shown = `${heading}\n${closeCodeFences(text)}\n\n_${hint}_`;
    for (;;) {
      const answer = await this.context.inbox.ask({ text: shown, choices: buttons, typed: true, signal });
      if (answer === undefined) return;
      const reply = typeof answer === "number" ? { text: buttons[answer]?.label ?? "" } : parseSteering(answer.text);
      if ("text" in reply && (reply.track ?? track) === track) {
        onAnswer(reply.text, text);
        return;
      }
      if (typeof answer === "object") onSteering(answer.text);
    }
  }
}
