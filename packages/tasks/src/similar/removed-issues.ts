import { RETENTION_MS, SECOND, type KeyValueStore, type Ref, type StoreKey } from "@jumpseat/core";

/**
 * The key of the issues that were deleted from a repository or transferred out of it. They are kept for as long as the
 * search index of `similar` may still contain them. `departures` is the stored name.
 */
export function removedIssuesKey(repo: string): StoreKey<{ number: number; at: number }[]> {
  return { key: `departures:${repo}`, ttlMs: RETENTION_MS };
}

/**
 * Records that an issue is gone, so that `similar` stops suggesting it. GitHub's issue lists show every other change,
 * but only a webhook reports this one.
 */
export async function recordRemovedIssue(kv: KeyValueStore, issue: Ref): Promise<void> {
  const storeKey = removedIssuesKey(issue.repo);
  await kv.withLock(storeKey.key, AbortSignal.timeout(8 * SECOND), async () => {
    const now = Date.now();
    const recorded = (await kv.get(storeKey)) ?? [];
    const others = recorded.filter(({ number, at }) => number !== issue.number && now - at < RETENTION_MS);
    await kv.set(storeKey, [...others, { number: issue.number, at: now }]);
  });
}
