import { type Ref, type StoreKey, type TaskContext } from "@jumpseat/core";

// Only names are stored, never content, so each user reads from GitHub with their own permissions.
const subjectsKey = (thread: string): StoreKey<Ref[]> => ({ key: `subjects:${thread}`, ttlMs: "retention" });
const repoKey = (thread: string): StoreKey<string> => ({ key: `thread-repo:${thread}`, ttlMs: "retention" });

type MemoryPorts = Pick<TaskContext, "chat" | "kv" | "conversation">;

/** What the latest runs in a thread worked on. */
export interface ThreadMemory {
  subjects: Ref[];
  repo?: string;
}

/** Records which issues the run was about, so that "it" in a later request in its thread means them. */
export async function rememberSubjects(ports: MemoryPorts, refs: Ref[]): Promise<void> {
  const subjects = refs.map(({ repo, number }) => ({ repo, number }));
  const thread = await answerThread(ports);
  await Promise.all([
    ports.kv.set(subjectsKey(thread), subjects),
    refs[0] && ports.kv.set(repoKey(thread), refs[0].repo),
  ]);
}

/** Records the run's repository, so that a later request in its thread need not name it. */
export async function rememberRepo(ports: MemoryPorts, repo: string): Promise<void> {
  await ports.kv.set(repoKey(await answerThread(ports)), repo);
}

export async function readThreadMemory({
  request,
  kv,
  conversation,
}: Pick<TaskContext, "request" | "kv" | "conversation">): Promise<ThreadMemory> {
  const thread = request.place?.thread ?? conversation;
  const [subjects = [], repo] = await Promise.all([kv.get(subjectsKey(thread)), kv.get(repoKey(thread))]);
  return { subjects, repo: repo ?? subjects[0]?.repo };
}

/** A private run answers in another thread than its request's, so it leaves no trace in the public one. */
async function answerThread({ chat, conversation }: MemoryPorts): Promise<string> {
  return (await chat?.thread()) ?? conversation;
}
