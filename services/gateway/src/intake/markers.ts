import { idOf, RETENTION_MS, type StoreKey } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";

/**
 * Holds the id of the run that took a chat message. An edit sends the message again, and by then its run may have been
 * erased, or it may be routed differently than the first time.
 */
export const handledKey = (id: string): StoreKey<string> => ({ key: `handled:${id}`, ttlMs: RETENTION_MS });

/** The name under which `Store.isFirst` remembers that the event with this key was refused. */
export const refusalMarker = (key: string): string => `refusal:${idOf(key)}`;

/** The same for a message to the bot that needed no answer, such as "ok". Later on, it could pass for an approval. */
export const ignoredMarker = (key: string): string => `ignored:${idOf(key)}`;

/**
 * Whether any gateway has decided on the message with this key, which is certain for an hour. Submitting it
 * again would not always tell: what was refused may now be accepted, and an older release left no `handledKey`, only a
 * run or an input to one.
 */
export async function wasTaken(store: Store, key: string): Promise<boolean> {
  const traces = await Promise.all([
    store.kv.get(handledKey(idOf(key))),
    store.wasSeen(refusalMarker(key)),
    store.wasSeen(ignoredMarker(key)),
    store.runs.entry(idOf(key)),
    store.runs.hasInput(key),
  ]);
  return traces.some(Boolean);
}
