import { JumpseatError, type RunInput, type TaskResult } from "@jumpseat/core";
import type { FleetProgress } from "../progress.ts";
import { executePlan, type ExecutionPorts } from "../schedule/execute-plan.ts";
import type { WaitingState } from "../types.ts";
import { askOpenQuestions, withAnswer } from "./open-questions.ts";

const EXPIRED = new JumpseatError("timeout", "The question waited a day for an answer. `retry` asks it again.");

/** Continues a fleet or fix that is waiting for the answer to an agent's question. */
export async function handleAnswer(
  context: ExecutionPorts,
  progress: FleetProgress,
  { reply }: WaitingState,
  input: RunInput,
): Promise<TaskResult<WaitingState>> {
  if (input.type === "alarm") throw EXPIRED;
  if (input.type !== "message") return askOpenQuestions(context, progress, reply);
  const answered = withAnswer(progress, input.text, context.askedAt);
  if (!answered) {
    await context.chat?.postEphemeral("That track is not waiting. Reply without its number to answer the question.");
    return askOpenQuestions(context, progress, reply);
  }
  context.emit({ type: "reply", reply, footer: [] });
  return executePlan(context, answered, reply + 1);
}
