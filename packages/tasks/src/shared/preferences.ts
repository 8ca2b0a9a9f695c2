import type { Preferences, StoreKey, TaskContext } from "@jumpseat/core";

export function preferencesKey(requesterId: string): StoreKey<Preferences> {
  return { key: `preferences:${requesterId}`, ttlMs: "forever" };
}

/** Merges `change` into the requester's preferences. Setting a field to undefined restores the install's default. */
export function changePreferences(
  { kv, request, signal }: Pick<TaskContext, "kv" | "request" | "signal">,
  change: Preferences,
): Promise<void> {
  const storeKey = preferencesKey(request.requester.id);
  return kv.withLock(storeKey.key, signal, async () => kv.set(storeKey, { ...(await kv.get(storeKey)), ...change }));
}
