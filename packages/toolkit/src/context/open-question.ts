import { HOUR, type Command, type StoreKey, type TaskContext } from "@jumpseat/core";

/**
 * What a command has asked its requester in a thread, so that the router can tell their answer from conversation: the
 * argument of a command that has ended, or a choice between the buttons of a run that is waiting.
 */
export type OpenQuestion =
  { kind: "argument"; command: Omit<Command, "text"> } | { kind: "choice"; runId: string; labels: string[] };

export type OpenQuestionPorts = Pick<TaskContext, "chat" | "kv" | "request">;

export function openQuestionKey(requesterId: string, thread: string): StoreKey<OpenQuestion> {
  return { key: `open-question:${requesterId}:${thread}`, ttlMs: 24 * HOUR };
}

/** Records the question in the thread that shows it. Returns a function that withdraws it. */
export async function recordQuestion(
  { chat, kv, request }: OpenQuestionPorts,
  question: OpenQuestion,
): Promise<() => Promise<void>> {
  const thread = await chat?.thread();
  if (!thread) return () => Promise.resolve();
  const key = openQuestionKey(request.requester.id, thread);
  await kv.set(key, question);
  return () => kv.delete(key);
}
