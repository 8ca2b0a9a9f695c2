import {
  JumpseatError,
  refersToContext,
  type LooseRef,
  type Ref,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { findIssue, recordQuestion, refResolver, say, type FindPorts, type OpenQuestionPorts } from "@jumpseat/toolkit";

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

/**
 * Asks what the requester meant. The router runs the command again with their answer. A program cannot answer, and must
 * not take the question for a result, so it gets an error.
 */
export async function askWhatIsMeant<State>(
  context: OpenQuestionPorts & Pick<TaskContext, "emit" | "command">,
  question: string,
): Promise<TaskResult<State>> {
  if (!context.chat || context.request.unattended) throw new JumpseatError("usage", question);
  // A private question is shown in a direct message. The result belongs in that thread, and not in a new one.
  const { name } = context.command;
  const options = { ...context.command.options, private: undefined };
  await recordQuestion(context, { kind: "argument", command: { name, options } });
  return { data: say(context, question, { question }).data };
}
