/**
 * One conversation can go on both in a channel and in direct messages. `sessions resume` in a channel shares the turns
 * so far with that thread. Private turns taken after that are kept from the model when it answers there.
 */
import { type StoreKey, type TaskContext } from "@jumpseat/core";
import { countSummarized, isSummary, type Conversation } from "./conversation.ts";

/** Holds how many turns a conversation had when it was resumed in a thread. */
export function sharedTurnsKey({ request }: Pick<TaskContext, "request">, thread: string): StoreKey<number> {
  return { key: `shared-turns:${request.requester.id}:${thread}`, ttlMs: "retention" };
}

/** Whether the run answers in a chat where only its requester can read. */
export function isPrivateChat({ request, command }: Pick<TaskContext, "request" | "command">): boolean {
  return request.place !== undefined && (request.place.direct === true || command.options.private === true);
}

/** Returns the part of a conversation that this run's model may see. That is the same object if nothing is hidden. */
export async function visiblePart(
  context: Pick<TaskContext, "request" | "command" | "kv">,
  conversation: Conversation,
): Promise<Conversation> {
  const { place } = context.request;
  if (!place || isPrivateChat(context) || !conversation.exchanges.some(({ isPrivate }) => isPrivate))
    return conversation;
  const shared = (place.thread === undefined ? 0 : await context.kv.get(sharedTurnsKey(context, place.thread))) ?? 0;
  // A summary counts as shared only if every summarized turn was.
  let turnsSoFar = countSummarized(conversation.exchanges);
  const exchanges = conversation.exchanges.filter((exchange) => {
    if (!isSummary(exchange)) turnsSoFar++;
    return turnsSoFar <= shared || !exchange.isPrivate;
  });
  if (exchanges.length === conversation.exchanges.length) return conversation;
  // The saved session contains the hidden turns, so the turn starts a new one from the text of the others.
  return { exchanges, allowed: conversation.allowed, seen: { refs: [], posts: {} } };
}
