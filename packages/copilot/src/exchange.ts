import type { CopilotSession, SessionEvent } from "@github/copilot-sdk";
import { JumpseatError, until, type Answer, type Emit, type Prompt } from "@jumpseat/core";
import { SessionFailure } from "./failures.ts";
import { Transcript } from "./transcript.ts";

/** The events that show the model at work. Retries and other housekeeping do not count. */
const PROGRESS = new Set<SessionEvent["type"]>([
  "assistant.message_delta",
  "assistant.reasoning_delta",
  "assistant.tool_call_delta",
  "assistant.message",
]);

export interface ExchangeOptions {
  emit: Emit;
  signal: AbortSignal;
  onProgress: () => void;
}

/** Sends one prompt and follows the session until it is idle. Aborting only ends the waiting; cleanup ends the request. */
export async function exchange(session: CopilotSession, prompt: Prompt, options: ExchangeOptions): Promise<Answer> {
  const { emit, signal, onProgress } = options;
  const transcript = new Transcript(prompt.reply, emit);
  let unsubscribe = (): void => undefined;
  const idle = new Promise<void>((resolve, reject) => {
    unsubscribe = session.on((event) => {
      if (PROGRESS.has(event.type)) onProgress();
      transcript.take(event);
      if (event.type === "session.idle") resolve();
      if (event.type === "session.error") {
        reject(new SessionFailure(event.data.message, event.data.errorType, event.data.statusCode));
      }
    });
    session.send({ prompt: prompt.text }).catch(reject);
  });
  await until(idle, signal).finally(unsubscribe);
  if (!transcript.answer.text) throw new JumpseatError("model_failed", "The model's answer was empty. Try again.");
  return transcript.answer;
}
