import { hasEnded, JumpseatError, textOf, type Audience, type TaskContext, type View } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs } from "@jumpseat/toolkit";
import { isPrivateChat } from "../../conversations/private-turns.ts";

const MAX_RESULT_CHARACTERS = 20_000;

interface CommandOutcome {
  runId: string;
  /** The command's name. */
  name: string;
  audience: Audience;
  readOnly: boolean;
  view: View;
}

/**
 * What the model is told about a command that it ran. A failure is thrown. The model can repeat whatever it is told,
 * so it gets no text from a run whose audience is narrower than the turn's, not even an error's, which may quote it.
 */
export function describeOutcome(
  context: Pick<TaskContext, "request" | "command">,
  { runId, name, audience, readOnly, view }: CommandOutcome,
): string {
  const isTurnPrivate = !context.request.place || isPrivateChat(context);
  const mayRead = audience === "thread" || isTurnPrivate;
  const run = `Run ${runId}`;
  const { status, error } = view;

  if (error) {
    const reason = mayRead ? error.message : "The reason was sent to the person alone.";
    throw new JumpseatError(error.code, `${run} did not succeed (${error.code}). ${reason}`);
  }
  if (!hasEnded(status)) {
    const waiting = name === "watch" ? "is watching" : "is waiting for the person";
    const state = { queued: "is queued", waiting }[status as string] ?? "has started";
    return `${run} ${state}, and has not finished. It reports by itself. Do not run it again or guess its result.`;
  }
  const ended = `${run} has finished${status === "degraded" ? ", but only in part" : ""}.`;
  if (!mayRead) return `${ended} Its answer was sent to the person alone, and you cannot see it.`;
  if (!readOnly) return `${ended} It has reported to the person.`;
  return paragraphs(
    context.request.place
      ? `${ended} The person already sees this answer, so build on it and do not repeat it.`
      : `${ended} The person may not have this answer open, so tell them what they need from it.`,
    dataBlock("command result", excerpt(textOf(view), MAX_RESULT_CHARACTERS)),
  );
}
