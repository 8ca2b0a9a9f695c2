import { RETENTION_MS, type Ref, type StoreKey, type TaskContext } from "@jumpseat/core";

// Only references are kept. Whoever asks about them reads them from GitHub with their own rights.
const subjectsKey = (thread: string): StoreKey<Ref[]> => ({ key: `subjects:${thread}`, ttlMs: RETENTION_MS });

/** Notes which issues the run's thread is about, so that a question under it knows them. */
export async function rememberSubjects({ chat, kv, conversation }: TaskContext, refs: Ref[]): Promise<void> {
  const thread = (await chat?.thread()) ?? conversation;
  await kv.set(
    subjectsKey(thread),
    refs.map(({ repo, number }) => ({ repo, number })),
  );
}

export async function threadSubjects({ request, kv, conversation }: TaskContext): Promise<Ref[]> {
  if (request.subject) return [request.subject];
  return (await kv.get(subjectsKey(request.place?.thread ?? conversation))) ?? [];
}
