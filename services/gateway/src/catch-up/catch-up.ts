import { AsyncEvent, DAY, SECOND, withTimeout, type Adapter, type Log, type StoreKey } from "@jumpseat/core";
import { PRESENCE_PREFIX, type Store } from "@jumpseat/store";
import { createPacer } from "./history-reader.ts";
import { UNNOTICED_MS, withConnection, withSearch, type Presence } from "./presence.ts";
import { replay } from "./replay.ts";

const HEARTBEAT_MS = 10 * SECOND;
/** A gateway that could not write its heartbeat may have a gap to search, so it tries again soon. */
const RETRY_MS = SECOND;
const SEARCH_AGAIN_MS = 30 * SECOND;
const MAX_SEARCHES = 3;

/**
 * Starts an adapter and, if its platform has a history, catches up in the background after each new connection. The
 * gap stays in Redis until it has been searched, so any gateway finishes what another began. Returns the function that
 * stops both.
 */
export function startWithCatchUp(adapter: Adapter, store: Store, parentLog: Log): () => Promise<void> {
  const { platform, history } = adapter;
  if (!history) {
    adapter.start();
    return adapter.stop;
  }
  const log = parentLog.child({ platform });
  const stopping = new AbortController();
  const { signal } = stopping;
  const deps = { platform, history, pace: createPacer(history.pace, signal), store, log, signal };
  const presenceKey: StoreKey<Presence> = { key: PRESENCE_PREFIX + platform, ttlMs: 30 * DAY };
  const [connected, gapOpened] = [new AsyncEvent(), new AsyncEvent()];
  let connectedAt: number | undefined;
  let tickedAt = Date.now();

  function update(change: (presence?: Presence) => Presence | undefined): Promise<void> {
    return store.kv.withLock(presenceKey.key, signal, async () => {
      const before = await store.kv.get(presenceKey);
      const after = change(before);
      if (after) await store.kv.set(presenceKey, after);
      if (after?.gap && after.gap.to !== before?.gap?.to) gapOpened.set();
    });
  }

  async function heartbeat(): Promise<void> {
    const now = Date.now();
    // A process that was suspended still takes its connection for alive, but has received nothing.
    if (connectedAt && now - tickedAt > UNNOTICED_MS / 2) connectedAt = now;
    tickedAt = now;
    const start = connectedAt;
    if (start) await update((presence) => withConnection(presence, start, adapter.notReadyReason() ? start : now));
  }

  async function searchGap(): Promise<void> {
    const lock = `${presenceKey.key}:search`;
    if (!connectedAt || !(await store.kv.get(presenceKey))?.gap) return;
    await store.kv.withLock(lock, signal, async () => {
      const gap = (await store.kv.get(presenceKey))?.gap;
      if (!gap) return;
      const { isWorthRetrying } = await replay(gap, deps).catch((err: unknown) => {
        signal.throwIfAborted();
        log.warn({ err }, "could not catch up on missed messages");
        return { isWorthRetrying: true };
      });
      const outcome = isWorthRetrying && gap.failures + 1 < MAX_SEARCHES ? "failed" : "closed";
      await update((presence) => presence && withSearch(presence, gap, outcome));
    });
  }

  /** Repeats `work` until the gateway stops. It fails only while Redis is away, which the store has logged. */
  async function loop(work: () => Promise<void>, everyMs: number, wake: AsyncEvent): Promise<never> {
    for (let waitMs = everyMs; ;) {
      await wake.wait(waitMs, signal);
      waitMs = await work().then(
        () => everyMs,
        (err: unknown) => (log.debug({ err }, "could not keep track of missed messages"), RETRY_MS),
      );
    }
  }

  const running = Promise.allSettled([
    loop(heartbeat, HEARTBEAT_MS, connected),
    loop(searchGap, SEARCH_AGAIN_MS, gapOpened),
  ]);
  adapter.start(() => {
    connectedAt = Date.now();
    connected.set();
  });
  return async () => {
    stopping.abort();
    // A search that is cut off leaves its gap open, so a call that hangs need not be waited for.
    await Promise.all([adapter.stop(), withTimeout(SECOND, running).catch(() => undefined)]);
  };
}
