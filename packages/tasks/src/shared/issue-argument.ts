import {
  JumpseatError,
  refersToContext,
  type LooseRef,
  type Ref,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { findIssue, refResolver, say, type FindPorts } from "@jumpseat/toolkit";

/**
 * The issue that a command's argument means: a reference that `parse` reads, or "this" or "it". Undefined if the
 * argument points at surroundings that mention no issue.
 */
export async function resolveIssueArgument(
  ports: FindPorts,
  parse: (text: string) => LooseRef,
): Promise<Ref | undefined> {
  const { text } = ports.command;
  return refersToContext(text) ? findIssue(ports) : completeRef(ports, parse(text));
}

export async function completeRef(ports: FindPorts, ref: LooseRef): Promise<Ref> {
  return (await refResolver(ports, [ref]))(ref);
}

/** Asks what the requester meant. A program cannot answer, and must not take the question for a result, so it gets an error. */
export function askWhatIsMeant<State>(
  context: Pick<TaskContext, "emit" | "chat" | "request">,
  question: string,
): TaskResult<State> {
  if (!context.chat || context.request.unattended) throw new JumpseatError("usage", question);
  return { data: say(context, question, { question }).data };
}
