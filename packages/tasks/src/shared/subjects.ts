import { RETENTION_MS, type Ref, type Slot, type TaskContext } from "@jumpseat/core";

// Only references are kept. Whoever asks about them reads them from GitHub with their own rights.
const subjectsOf = (thread: string): Slot<Ref[]> => ({ key: `subjects:${thread}`, ttlMs: RETENTION_MS });

/** Notes which issues the run's thread is about, so that a question under it knows them. */
export async function rememberSubjects({ chat, shelf, conversation }: TaskContext, refs: Ref[]): Promise<void> {
  const thread = (await chat?.thread()) ?? conversation;
  await shelf.set(
    subjectsOf(thread),
    refs.map(({ repo, number }) => ({ repo, number })),
  );
}

export async function subjectsHere({ request, shelf, conversation }: TaskContext): Promise<Ref[]> {
  if (request.subject) return [request.subject];
  return (await shelf.get(subjectsOf(request.place?.thread ?? conversation))) ?? [];
}
