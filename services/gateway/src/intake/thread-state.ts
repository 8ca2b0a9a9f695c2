import { threadListenerKey } from "@jumpseat/coding";
import { acknowledgementOf, type Command, type Request, type Status } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { openQuestionKey, threadConversationKey } from "@jumpseat/tasks";
import { answersInSamePlace } from "./visibility.ts";

/** What the message's author has in progress in its thread. Empty for a message outside a thread. */
export interface ThreadState {
  /** The id of their conversation in this thread. */
  conversation?: string;
  /** A turn of that conversation has asked them something. Looked up only for a message that could be ignored. */
  isAsking?: boolean;
  /** Their `fix` or `fleet` that answers in this thread. It is `waiting` while it has a question or a plan open. */
  listener?: { runId: string; status: Status };
  /** Their command that ended by asking what it should work on. */
  incomplete?: Omit<Command, "text">;
  /** Their run that is waiting for them to choose a repository or an issue. */
  choosing?: { runId: string; labels: string[] };
}

export async function readThreadState({ kv, runs }: Store, request: Request): Promise<ThreadState> {
  const { requester, place, startedBy, text } = request;
  if (!place?.thread || startedBy) return {};
  const [conversation, runId, question] = await Promise.all([
    kv.get(threadConversationKey(requester.id, place.thread)),
    kv.get(threadListenerKey(requester.id, place.thread)),
    kv.get(openQuestionKey(requester.id, place.thread)),
  ]);
  const [run, isAsking] = await Promise.all([
    runId ? runs.read(runId) : undefined,
    conversation !== undefined &&
      acknowledgementOf(text) === "approval" &&
      hasOpenQuestion(runs, request, conversation),
  ]);
  const listener =
    run && answersInSamePlace(run, request) ? { runId: run.order.id, status: run.view.status } : undefined;
  const incomplete = question?.kind === "argument" ? question.command : undefined;
  const choosing = question?.kind === "choice" ? question : undefined;
  return { conversation, isAsking, listener, incomplete, choosing };
}

/** A question is open for one message only, so that a number in later talk starts nothing. */
export async function closeQuestion({ kv }: Store, { requester, place }: Request): Promise<void> {
  if (place?.thread) await kv.delete(openQuestionKey(requester.id, place.thread));
}

async function hasOpenQuestion(runs: Store["runs"], { requester }: Request, conversation: string): Promise<boolean> {
  const unfinished = await runs.listWork(requester.id, 0);
  const active = unfinished.filter(({ order }) => order.conversation === conversation);
  const turns = await Promise.all(active.map(({ order }) => runs.read(order.id)));
  return turns.some((turn) => turn?.view.question !== undefined);
}
