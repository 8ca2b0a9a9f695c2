import { type Preferences, type TaskContext, type StoreKey } from "@jumpseat/core";

export function preferencesKey(requesterId: string): StoreKey<Preferences> {
  return { key: `preferences:${requesterId}`, ttlMs: "forever" };
}

/** A field that is set to undefined goes back to the install's default. */
export function changePreferences({ kv, request, signal }: TaskContext, change: Preferences): Promise<void> {
  const storeKey = preferencesKey(request.requester.id);
  return kv.withLock(storeKey.key, signal, async () => kv.set(storeKey, { ...(await kv.get(storeKey)), ...change }));
}
