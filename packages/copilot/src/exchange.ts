import type { CopilotSession, SessionEvent } from "@github/copilot-sdk";
import { abortable, type Answer, type Prompt, type Tool, type Usage } from "@jumpseat/core";
import type { StallTimer } from "./stall-timer.ts";
import { FailureWatch } from "./failure-watch.ts";
import { labelOf } from "./tools.ts";
import type { Transcript } from "./transcript.ts";
import type { TurnContext } from "./turn-context.ts";

const CHARACTERS_PER_TOKEN = 4;

/**
 * One prompt and its answer, including any steering messages sent meanwhile. It translates the session's events into
 * text, step and usage events, and ends when the session is idle again.
 */
export class PromptExchange {
  /** The id of the prompt's event in the session's history, and whether the model has called a tool or answered. */
  readonly progress: { promptId?: string; hasActed: boolean } = { hasActed: false };
  readonly #failures = new FailureWatch();
  readonly #labels = new Map<string, string>();
  /**
   * How many sent messages the runtime has not yet echoed. While any remain, an idle event does not end the exchange.
   */
  #unacknowledged = 0;
  /**
   * Characters in and out of the model request in progress. The runtime reports usage only for requests that complete,
   * so usage is estimated from these when one is cut short.
   */
  #unreported = { input: 0, output: 0 };
  #tokensLeft = Infinity;
  #resolve?: () => void;
  #reject: (error: unknown) => void = () => undefined;

  constructor(
    private readonly session: CopilotSession,
    private readonly prompt: Prompt,
    private readonly tools: Tool[],
    private readonly stallTimer: StallTimer,
    private readonly transcript: Transcript,
    private readonly context: TurnContext,
  ) {}

  /** Sends the prompt and waits for the answer. `signal` only stops the wait; `Turn.end` aborts the model request. */
  async run(tokensLeft: number, signal: AbortSignal): Promise<Answer> {
    const { text, images = [] } = this.prompt;
    const idle = new Promise<void>((resolve, reject) => ([this.#resolve, this.#reject] = [resolve, reject]));
    const unsubscribe = this.session.on((event) => this.#onEvent(event));
    this.#tokensLeft = tokensLeft;
    this.#unreported.input = text.length;
    this.#send({
      prompt: text,
      attachments: images.map(({ name, mediaType, bytes }) => ({
        type: "blob",
        displayName: name,
        mimeType: mediaType,
        data: Buffer.from(bytes).toString("base64"),
      })),
    });
    try {
      await abortable(idle, signal);
    } catch (error) {
      // Estimate only after a failure. On success the runtime has reported all usage, even if the last text deltas
      // arrived after its report.
      if (this.#unreported.output > 0) this.#spend(this.#estimate());
      throw error;
    } finally {
      unsubscribe();
      this.#resolve = undefined;
    }
    return this.#failures.check(this.transcript.answer);
  }

  /** Adds a message to the exchange in progress. Returns false if it has already ended. */
  steer(prompt: string): boolean {
    if (this.#resolve) this.#send({ prompt, mode: "immediate" });
    return this.#resolve !== undefined;
  }

  #send(message: Parameters<CopilotSession["send"]>[0]): void {
    this.#unacknowledged++;
    this.session.send(message).catch(this.#reject);
  }

  #onEvent(event: SessionEvent): void {
    this.transcript.onEvent(event);
    const failure = this.#failures.onEvent(event);
    if (failure) this.#reject(failure);
    switch (event.type) {
      case "user.message":
        this.#unacknowledged--;
        this.progress.promptId ??= event.id;
        break;
      case "assistant.message":
        this.progress.hasActed = true;
        break;
      case "assistant.message_delta":
        this.#onTextDelta(event.data.deltaContent.length);
        break;
      case "assistant.reasoning_delta":
      case "assistant.tool_call_delta":
        this.stallTimer.progress();
        break;
      case "assistant.usage": {
        const { model, inputTokens = 0, outputTokens = 0 } = event.data;
        this.#spend({ requests: 1, inputTokens, outputTokens, model });
        break;
      }
      case "tool.execution_start":
        this.#labels.set(event.data.toolCallId, labelOf(this.tools, event.data.toolName, event.data.arguments));
        this.stallTimer.pause(event.data.toolCallId);
        this.#emitStep(event.data.toolCallId, "running");
        break;
      case "tool.execution_complete":
        this.stallTimer.resume(event.data.toolCallId);
        this.#emitStep(event.data.toolCallId, event.data.success ? "done" : "failed");
        break;
      case "session.idle":
        if (this.#unacknowledged > 0) break;
        this.#resolve?.();
        this.#resolve = undefined;
        break;
      default:
    }
  }

  /** Checks the estimated tokens against the budget as text streams, so that one very long answer cannot overrun it. */
  #onTextDelta(characters: number): void {
    this.stallTimer.progress();
    this.#unreported.output += characters;
    if (this.#unreported.output / CHARACTERS_PER_TOKEN <= this.#tokensLeft) return;
    this.#spend(this.#estimate());
    this.#tokensLeft = Infinity;
    this.context.budget.left().then((left) => (this.#tokensLeft = left), this.#reject);
  }

  #estimate(): Usage {
    const tokens = (characters: number): number => Math.ceil(characters / CHARACTERS_PER_TOKEN);
    return { requests: 1, inputTokens: tokens(this.#unreported.input), outputTokens: tokens(this.#unreported.output) };
  }

  #spend(usage: Usage): void {
    this.stallTimer.progress();
    this.#unreported = { input: 0, output: 0 };
    this.#tokensLeft -= usage.inputTokens + usage.outputTokens;
    this.context.emit({ type: "usage", ...usage });
    this.context.budget.spend(usage);
  }

  #emitStep(id: string, state: "running" | "done" | "failed"): void {
    const label = this.#labels.get(id);
    if (label) this.context.emit({ type: "step", id, label, state });
  }
}
