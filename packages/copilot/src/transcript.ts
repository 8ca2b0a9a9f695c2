import type { SessionEvent } from "@github/copilot-sdk";
import type { Answer, Emit, Gap } from "@jumpseat/core";
import { joinParts, type VisibleText } from "./reasoning.ts";

interface Message extends VisibleText {
  id: string;
  /** A message that calls tools is commentary: it is displayed, but left out of the answer. */
  isCommentary: boolean;
  isCut: boolean;
}

/**
 * Collects the runtime's events for one prompt. It emits the reply's text as it streams, and builds the final answer.
 * Neither holds the model's reasoning.
 */
export class Transcript {
  readonly messages: Message[] = [];
  /** The earlier parts of the message in progress, each of which reached the model's output limit. */
  #parts: string[] = [];
  /** How many requests for the message in progress reached that limit. */
  #cutRequests = 0;
  #draft?: { id: string; text: string };
  #wasLastRequestCut = false;
  /** Whether the runtime dropped messages to stay within the window. */
  #isTruncated = false;
  #shown = "";
  #model?: string;

  /** With `awaitsClosingTag`, a message is held back until its reasoning has ended, or else until it is complete. */
  constructor(
    private readonly reply: number | undefined,
    private readonly emit: Emit,
    private awaitsClosingTag = false,
  ) {
    if (reply !== undefined) emit({ type: "reply", reply, text: "" });
  }

  get answer(): Answer {
    const final = this.messages.filter(({ isCommentary }) => !isCommentary);
    const gaps: Gap[] = final.some(({ isCut }) => isCut) ? ["cut off"] : [];
    if (this.#isTruncated) gaps.push("shortened");
    return { text: joinMessages(final).trim(), model: this.#model, gaps };
  }

  /** Whether the model spent its whole output limit without writing any of the answer. */
  get isSpent(): boolean {
    const last = this.messages.at(-1);
    return last !== undefined && last.isCut && !last.isCommentary && last.text.trim() === "";
  }

  onEvent(event: SessionEvent): void {
    switch (event.type) {
      case "assistant.message_delta":
        this.#appendDelta(event.data.messageId, event.data.deltaContent);
        break;
      case "assistant.reasoning_delta":
        // The server sends the reasoning apart from the text.
        this.awaitsClosingTag = false;
        break;
      case "assistant.message":
        this.#completeMessage(event.data.messageId, event.data.content, Boolean(event.data.toolRequests?.length));
        break;
      case "assistant.usage":
        this.#model = event.data.model;
        this.#wasLastRequestCut = event.data.finishReason === "length";
        if (this.#wasLastRequestCut) this.#cutRequests++;
        break;
      case "session.truncation":
        this.#isTruncated = true;
        break;
      default:
    }
  }

  #appendDelta(id: string, delta: string): void {
    if (!delta) return;
    this.#endDraftUnless(id);
    this.#draft = { id, text: (this.#draft?.text ?? "") + delta };
    if (this.reply === undefined) return;
    const { text, reasoning } = joinParts([...this.#parts, this.#draft.text], true);
    this.#show(this.awaitsClosingTag && !reasoning ? "" : text);
  }

  #completeMessage(id: string, content: string, isCommentary: boolean): void {
    this.#endDraftUnless(id);
    const visible = joinParts([...this.#parts, content]);
    const isCut = this.#wasLastRequestCut || visible.reasoning === "unclosed";
    this.messages.push({ ...visible, id, isCommentary, isCut });
    [this.#parts, this.#cutRequests, this.#draft] = [[], 0, undefined];
    this.#show("");
  }

  /**
   * The runtime uses a new message id both to continue an answer that reached the output limit and to retry a stream
   * that broke. The old text is kept in the first case, and discarded in the second.
   */
  #endDraftUnless(id: string): void {
    if (!this.#draft || this.#draft.id === id) return;
    if (this.#parts.length < this.#cutRequests) this.#parts.push(this.#draft.text);
    this.#draft = undefined;
  }

  #show(draft: string): void {
    const { reply } = this;
    const [shown, text] = [this.#shown, joinMessages([...this.messages, { text: draft }])];
    if (reply === undefined || text === shown) return;
    this.#shown = text;
    if (text.startsWith(shown)) this.emit({ type: "text", reply, text: text.slice(shown.length) });
    else this.emit({ type: "reply", reply, text });
  }
}

function joinMessages(messages: VisibleText[]): string {
  return messages.flatMap(({ text }) => text.trimStart() || []).join("\n\n");
}
