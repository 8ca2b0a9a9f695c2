import type { Settings } from "@jumpseat/config";
import { hasCode, JumpseatError, messageOf, repeat, withTimeout, type Log } from "@jumpseat/core";
import { localSecretKey, PrivateRedis, Store, type OfflinePolicy } from "@jumpseat/store";
import { createLog } from "../process/log.ts";

export interface StorageHandle {
  connect: (offlinePolicy: OfflinePolicy) => Store;
  close: () => Promise<void>;
}

const REDIS_WAIT_MS = 2000;
const CHECK_EVERY_MS = 5000;

/** The Redis that the settings name, or else the private one in the data directory. */
export async function openStorage(settings: Settings, log: Log): Promise<StorageHandle> {
  const { redisUrl, dataDir } = settings;
  const unusable = (cause: unknown): never => {
    if (cause instanceof JumpseatError) throw cause;
    throw new JumpseatError("settings", `Cannot use ${dataDir}: ${messageOf(cause)}. Change JUMPSEAT_DATA_DIR.`, {
      cause,
    });
  };
  const secretKey = settings.secretKey ?? (await localSecretKey(dataDir).catch(unusable));
  const redis = redisUrl ?? (await PrivateRedis.open(dataDir, log).catch(unusable));
  const stores: Store[] = [];
  return {
    connect(offlinePolicy) {
      const store = new Store({
        address: typeof redis === "string" ? redis : redis.socket,
        secretKey,
        offlinePolicy,
        log,
      });
      stores.push(store);
      return store;
    },
    async close() {
      for (const store of stores) store.close();
      if (redis instanceof PrivateRedis) await redis.close();
    },
  };
}

/** For a command that ends by itself, and so does not wait long for Redis. */
export async function connectForCommand(
  settings: Settings,
  { offlinePolicy = "fail-fast", checked = true }: { offlinePolicy?: OfflinePolicy; checked?: boolean } = {},
): Promise<{ storage: StorageHandle; store: Store; log: Log }> {
  // The terminal shows the answer and any error itself, so the log speaks only when it is asked to.
  const log = createLog(settings, settings.logLevel === "info" ? "error" : settings.logLevel);
  const storage = await openStorage(settings, log);
  const store = storage.connect(offlinePolicy);
  try {
    await withTimeout(settings.redisUrl ? REDIS_WAIT_MS : 30_000, store.ready()).catch((cause: unknown) => {
      const what = store.lastError ? `Redis is not answering (${store.lastError})` : "Redis is not answering";
      throw new JumpseatError("unavailable", `${what}. Try again in a minute, or check REDIS_URL.`, { cause });
    });
    if (checked) await store.checkFormat();
    return { storage, store, log };
  } catch (error) {
    await storage.close();
    throw error;
  }
}

/**
 * For a service, which starts without Redis if it must. It keeps checking, since a newer release or a new key can arrive
 * while it runs. The signal is aborted with the refusal.
 */
export function watchFormat(store: Store, log: Log): AbortSignal {
  const incompatible = new AbortController();
  const warn = async (): Promise<void> => (await store.risks()).forEach((risk) => log.warn({}, risk));
  const onError = (err: unknown): void =>
    hasCode(err, "settings") ? incompatible.abort(err) : log.debug({ err }, "no check");
  void store.ready().then(() => {
    warn().catch(onError);
    repeat(CHECK_EVERY_MS, () => store.checkFormat(), onError);
  });
  return incompatible.signal;
}
