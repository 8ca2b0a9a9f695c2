import type { SessionEvent } from "@github/copilot-sdk";
import type { Answer, Emit } from "@jumpseat/core";

/**
 * Collects the runtime's events for one prompt. It emits the reply's text as it streams, and builds the final answer.
 */
export class Transcript {
  /** The completed messages. One that calls tools is commentary: it is displayed, but left out of the answer. */
  readonly #messages: { text: string; commentary: boolean }[] = [];
  #draft?: { id: string; text: string };
  #model?: string;

  constructor(
    private readonly reply: number | undefined,
    private readonly emit: Emit,
  ) {
    this.#emitFullText();
  }

  get answer(): Answer {
    const texts = this.#messages.filter(({ commentary }) => !commentary).map(({ text }) => text);
    return { text: texts.join("\n\n").trim(), model: this.#model };
  }

  onEvent(event: SessionEvent): void {
    switch (event.type) {
      case "assistant.message_delta":
        this.#appendDelta(event.data.messageId, event.data.deltaContent);
        break;
      case "assistant.message":
        this.#completeMessage(event.data.content, Boolean(event.data.toolRequests?.length));
        break;
      case "assistant.usage":
        this.#model = event.data.model;
        break;
      default:
    }
  }

  #appendDelta(id: string, text: string): void {
    if (!text) return;
    // The runtime retries an interrupted stream under a new message id, so the text from the old id is discarded.
    if (this.#draft && this.#draft.id !== id) {
      this.#draft = undefined;
      this.#emitFullText();
    }
    const gap = !this.#draft && this.#messages.length > 0 ? "\n\n" : "";
    this.#draft = { id, text: (this.#draft?.text ?? "") + text };
    if (this.reply !== undefined) this.emit({ type: "text", reply: this.reply, text: gap + text });
  }

  #completeMessage(text: string, commentary: boolean): void {
    const streamed = this.#draft?.text ?? "";
    this.#draft = undefined;
    if (text) this.#messages.push({ text, commentary });
    if (text !== streamed) this.#emitFullText();
  }

  #emitFullText(): void {
    if (this.reply === undefined) return;
    this.emit({ type: "reply", reply: this.reply, text: this.#messages.map(({ text }) => text).join("\n\n") });
  }
}
