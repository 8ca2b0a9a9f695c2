import { formatRef, RETENTION_MS, type Ref, type StoreKey, type TaskContext } from "@jumpseat/core";

/** What all the fixes of one pull request have done. It holds only ids, and is written under the pull request's lock. */
export interface PullHistory {
  /** For each thread, the comment that was last answered. */
  threads: Partial<Record<string, number>>;
  reviews: number[];
  comments: number[];
  /** Jumpseat has pushed to this branch before, so it does not ask again. */
  hasPushed?: boolean;
}

type HistoryPorts = Pick<TaskContext, "kv">;

const historyKey = (ref: Ref): StoreKey<PullHistory> => ({
  key: `pull-fixes:${formatRef(ref).toLowerCase()}`,
  ttlMs: RETENTION_MS,
});

export async function readHistory({ kv }: HistoryPorts, ref: Ref): Promise<PullHistory> {
  return (await kv.get(historyKey(ref))) ?? { threads: {}, reviews: [], comments: [] };
}

export function saveHistory({ kv }: HistoryPorts, ref: Ref, history: PullHistory): Promise<void> {
  return kv.set(historyKey(ref), history);
}

/** Whether any fix is at work on the pull request, whoever started it. */
export function isBeingFixed({ kv }: HistoryPorts, ref: Ref): Promise<boolean> {
  return kv.isLocked(historyKey(ref).key);
}

/** Lets one fix at a time work on a pull request, so that the next one finds what is still left. */
export async function withPullLock<T>(
  { kv, signal, emit }: Pick<TaskContext, "kv" | "signal" | "emit">,
  ref: Ref,
  work: () => Promise<T>,
): Promise<T> {
  const step = { type: "step", id: "pull-lock", label: "Checking that no other fix is at work on it" } as const;
  emit({ ...step, state: "running" });
  return kv.withLock(historyKey(ref).key, signal, () => {
    emit({ ...step, state: "done" });
    return work();
  });
}
