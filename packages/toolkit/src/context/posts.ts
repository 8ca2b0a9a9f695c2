import { type ChatPost, type StoreKey, type TaskContext } from "@jumpseat/core";

/** The part of a stored conversation that is read here. */
interface Transcript {
  exchanges: { runId: string; question: string; answer?: string; followUps: { text: string }[] }[];
}

/** The key includes the owner's id, so a conversation's id cannot be used to read another user's. */
export function conversationKey<T extends Transcript>(owner: string, id: string): StoreKey<T> {
  return { key: `conversation:${owner}:${id}`, ttlMs: "retention" };
}

/**
 * What was said before the request, oldest first: its thread or, where there is none, the requester's conversation.
 * A stored conversation may have been private, so it is used only where the answer is.
 */
export async function readPosts({
  chat,
  request,
  kv,
  conversation,
}: Pick<TaskContext, "chat" | "request" | "kv" | "conversation">): Promise<ChatPost[]> {
  const { place, requester } = request;
  const posts = (await chat?.history()) ?? [];
  if (posts.length > 0 || (place && !place.direct)) return posts;
  const { exchanges = [] } = (await kv.get(conversationKey(requester.id, conversation))) ?? {};
  return exchanges.flatMap(({ runId: id, question, followUps, answer }) => [
    {
      id,
      author: requester.name ?? "Person",
      own: false,
      text: [question, ...followUps.map(({ text }) => text)].join("\n"),
    },
    ...(answer ? [{ id, author: "Jumpseat", own: true, text: answer }] : []),
  ]);
}
