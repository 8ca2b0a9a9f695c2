import type { SessionEvent } from "@github/copilot-sdk";
import { clip, inlineCode, JumpseatError, type Answer } from "@jumpseat/core";
import { FILTERED, isOutOfCredit, SessionFailure } from "./failures.ts";
import { shareThatFits } from "./refusals.ts";

const LOOKUPS = new Set(["view", "grep", "glob"]);

/** Watches one exchange's events for failures, including those after which the runtime goes idle as if all were well. */
export class FailureWatch {
  /** The last failed model request. Only its event has the provider's own words; `session.error` replaces them. */
  #lastRequest?: { statusCode?: number; errorMessage?: string };
  /** The names of the tools that the model called last, by the id of the call. */
  #calls = new Map<string, string>();
  /** Why one of those calls failed. */
  #refusal?: string;
  #hasSpokenSinceCalls = false;

  /** Returns an error if the event ends the exchange. */
  onEvent(event: SessionEvent): Error | undefined {
    switch (event.type) {
      case "model.call_failure": {
        const { statusCode, errorMessage = "" } = (this.#lastRequest = event.data);
        // The runtime would send a request that is too long several more times, for 20 seconds, without shortening it.
        const refusal = new SessionFailure("The request was refused", "query", statusCode, errorMessage);
        const isTooLong = shareThatFits(refusal) !== undefined;
        if (isTooLong && event.data.interactionType === "conversation-agent") return refusal;
        // OpenAI reports an empty account with 429, which the runtime would go on retrying.
        if (!isOutOfCredit(errorMessage)) return undefined;
        return new SessionFailure("The account has no credit", "quota", statusCode, errorMessage);
      }
      case "session.error": {
        const { message, errorType, statusCode } = event.data;
        const body = statusCode && this.#lastRequest?.statusCode === statusCode ? this.#lastRequest.errorMessage : "";
        return new SessionFailure(message, errorType, statusCode, body);
      }
      case "assistant.usage":
        return event.data.contentFilterTriggered ? new JumpseatError("model_failed", FILTERED) : undefined;
      case "assistant.message":
        this.#onMessage(event.data.content, event.data.toolRequests ?? []);
        return undefined;
      case "tool.execution_complete":
        if (!event.data.success) this.#onFailedCall(event.data.toolCallId, event.data.error?.message ?? "It failed.");
        return undefined;
      default:
        return undefined;
    }
  }

  /** Adds to the answer whether the last tool call was refused. Throws if the model said nothing after that refusal. */
  check(answer: Answer): Answer {
    if (!this.#refusal) return answer;
    if (this.#hasSpokenSinceCalls) return { ...answer, refusal: this.#refusal };
    const message = `The model stopped without finishing. ${this.#refusal} Reword the request, or choose another \`--model\`.`;
    throw new JumpseatError("model_failed", message);
  }

  #onMessage(text: string, calls: { toolCallId: string; name: string }[]): void {
    if (calls.length === 0) {
      this.#hasSpokenSinceCalls ||= text.trim() !== "";
      return;
    }
    this.#calls = new Map(calls.map(({ toolCallId, name }) => [toolCallId, name]));
    this.#refusal = undefined;
    this.#hasSpokenSinceCalls = false;
  }

  #onFailedCall(id: string, reason: string): void {
    const name = this.#calls.get(id) ?? "a tool";
    // That a file is missing is the answer to a lookup, and not a refusal.
    if (LOOKUPS.has(name) && /^(?!Tool ).*does not exist/.test(reason)) return;
    this.#refusal = `Its last call, of ${inlineCode(clip(name, 60))}, was refused: ${inlineCode(clip(reason, 200))}`;
  }
}
