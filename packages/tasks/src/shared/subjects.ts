import { RETENTION_MS, type Ref, type StoreKey, type TaskContext } from "@jumpseat/core";

// Only references are stored, never content, so each user reads the issues from GitHub with their own permissions.
const subjectsKey = (thread: string): StoreKey<Ref[]> => ({ key: `subjects:${thread}`, ttlMs: RETENTION_MS });

/** Records which issues the run's thread is about, so that a later `ask` in the thread gets them as context. */
export async function rememberSubjects(
  { chat, kv, conversation }: Pick<TaskContext, "chat" | "kv" | "conversation">,
  refs: Ref[],
): Promise<void> {
  const thread = (await chat?.thread()) ?? conversation;
  await kv.set(
    subjectsKey(thread),
    refs.map(({ repo, number }) => ({ repo, number })),
  );
}

/** Returns the issues that the request is about: its own subject, or those recorded for its thread. */
export async function threadSubjects({
  request,
  kv,
  conversation,
}: Pick<TaskContext, "request" | "kv" | "conversation">): Promise<Ref[]> {
  if (request.subject) return [request.subject];
  return (await kv.get(subjectsKey(request.place?.thread ?? conversation))) ?? [];
}
