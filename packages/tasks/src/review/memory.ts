/**
 * What a review leaves for the next one of the same pull request. A finding may describe a security hole, so it is
 * remembered only for those who were shown it: a channel, a person, or, once it is posted, whoever can read the pull request.
 */
import { formatRef, scopeOf, sha256, type Issue, type Ref, type StoreKey, type TaskContext } from "@jumpseat/core";
import type { ReadFile } from "./changed-since.ts";
import type { ClosedFinding, TrackedFinding } from "./findings.ts";

export interface ReviewMemory {
  commit: string;
  model?: string;
  /** The digest of the repository's instructions that the review followed, if there were any. */
  instructions?: string;
  read: ReadFile[];
  /** Every open finding, whether or not it was shown or posted. */
  findings: TrackedFinding[];
  fixed: ClosedFinding[];
  refuted: ClosedFinding[];
}

interface StoredMemory {
  runId: string;
  savedAt: number;
  memory: ReviewMemory;
  /** What that run started from. A second attempt at it starts there too, and so gives the same answer. */
  earlier?: ReviewMemory;
}

type MemoryDeps = Pick<TaskContext, "kv" | "id" | "command" | "request">;

const POSTED = "posted";

/** The date keeps apart the pull requests of a repository and those of another that later takes its name. */
const memoryKey = (pull: Issue, scope: string): StoreKey<StoredMemory> => ({
  key: `review:${sha256(JSON.stringify([formatRef(pull), pull.createdAt, scope]))}`,
  ttlMs: "retention",
});

/** The scope that a review writes to, followed by any wider one whose findings its readers can already see. */
function scopesOf({ command, request }: MemoryDeps): [own: string, ...wider: string[]] {
  const { place, requester } = request;
  const channel = scopeOf(request);
  const shared = place?.privateThread ? ([`${channel} ${place.thread}`, channel] as const) : ([channel] as const);
  return command.options.private || place?.direct ? [`private ${requester.id}`, ...shared] : [...shared];
}

/** Makes reviews that share a memory take turns, so that the second builds on the first. */
export function withMemoryLock<T>(
  context: MemoryDeps & Pick<TaskContext, "signal">,
  pull: Ref,
  work: () => Promise<T>,
): Promise<T> {
  return context.kv.withLock(`review:${sha256(`${formatRef(pull)} ${scopesOf(context)[0]}`)}`, context.signal, work);
}

/** Reads the latest memory that this review's readers may see. `pull` must have been read with the requester's rights. */
export async function openMemory(
  context: MemoryDeps,
  pull: Issue,
): Promise<{ earlier?: ReviewMemory; save: (memory: ReviewMemory) => Promise<void> }> {
  const { kv, id } = context;
  const scopes = scopesOf(context);
  const visible = await Promise.all(scopes.map((scope) => kv.get(memoryKey(pull, scope))));
  const latest =
    visible.flatMap((stored) => stored ?? []).sort((a, b) => b.savedAt - a.savedAt)[0] ??
    (await kv.get(memoryKey(pull, POSTED)));
  const earlier = latest?.runId === id ? latest.earlier : latest?.memory;
  return {
    earlier,
    save: (memory) => kv.set(memoryKey(pull, scopes[0]), { runId: id, savedAt: Date.now(), memory, earlier }),
  };
}

/** Lets a first review anywhere else recognize posted findings. It still reads the whole diff, for any that were not. */
export function rememberPosted(
  { kv, id }: Pick<TaskContext, "kv" | "id">,
  pull: Issue,
  commit: string,
  findings: TrackedFinding[],
): Promise<void> {
  const memory = { commit, findings, read: [], fixed: [], refuted: [] };
  return kv.set(memoryKey(pull, POSTED), { runId: id, savedAt: Date.now(), memory });
}
