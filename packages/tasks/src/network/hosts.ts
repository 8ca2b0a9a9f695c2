import { DAY, type KeyValueStore, type RepoHosts, type StoreKey } from "@jumpseat/core";

const MAX_BLOCKED_HOSTS = 10;

/** The hosts that administrators have added to a repository's allow-list. */
export const allowedHostsKey = (repo: string): StoreKey<string[]> => ({
  key: `allowed-hosts:${repo.toLowerCase()}`,
  ttlMs: "forever",
});

/** The hosts that a run and its child runs were refused, and that no result has named yet. */
export const blockedHostsKey = (runId: string): StoreKey<{ repo: string; hosts: string[] }> => ({
  key: `blocked-hosts:${runId}`,
  ttlMs: DAY,
});

/** Connects the sandbox of the run `runId`, or of a child run of it, to the stored hosts. */
export function storedHosts(kv: KeyValueStore, runId: string, repo: string, signal: AbortSignal): RepoHosts {
  const storeKey = blockedHostsKey(runId);
  return {
    allowed: async () => (await kv.get(allowedHostsKey(repo))) ?? [],
    recordBlocked: (blocked) =>
      kv.withLock(storeKey.key, signal, async () => {
        const hosts = new Set([...((await kv.get(storeKey))?.hosts ?? []), ...blocked]);
        await kv.set(storeKey, { repo, hosts: [...hosts].slice(0, MAX_BLOCKED_HOSTS) });
      }),
  };
}
