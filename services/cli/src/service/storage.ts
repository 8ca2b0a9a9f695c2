import type { Settings } from "@jumpseat/config";
import { DAY, hasCode, JumpseatError, messageOf, repeat, withTimeout, type Log } from "@jumpseat/core";
import { localSecretKey, PrivateRedis, Store, type OfflinePolicy } from "@jumpseat/store";
import { createLog } from "../process/log.ts";

interface StorageHandle {
  connect: (offlinePolicy: OfflinePolicy) => Store;
  close: () => Promise<void>;
}

const REDIS_WAIT_MS = 2000;
const CHECK_EVERY_MS = 5000;

/** Opens the Redis at REDIS_URL or, if that is not set, a private Redis in the data directory. */
export async function openStorage(settings: Settings, log: Log): Promise<StorageHandle> {
  const { redisUrl, dataDir } = settings;
  // BullMQ and ioredis call console.warn for each connection, which would put plain text into the JSON log.
  console.warn = (text: unknown): void => log.debug({}, String(text));
  const throwDataDirError = (cause: unknown): never => {
    if (cause instanceof JumpseatError) throw cause;
    throw new JumpseatError("settings", `Cannot use ${dataDir}: ${messageOf(cause)}. Change JUMPSEAT_DATA_DIR.`, {
      cause,
    });
  };
  const secretKey = settings.secretKey ?? (await localSecretKey(dataDir).catch(throwDataDirError));
  const redis = redisUrl ?? (await PrivateRedis.open(dataDir, log).catch(throwDataDirError));
  const stores: Store[] = [];
  return {
    connect(offlinePolicy) {
      const store = new Store({
        address: typeof redis === "string" ? redis : redis.socket,
        secretKey,
        offlinePolicy,
        log,
        retentionMs: settings.retention.days * DAY,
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

/**
 * Connects for a one-off command, which fails quickly if Redis is unreachable. `checked: false` skips the check of the
 * stored format.
 */
export async function connectForCommand(
  settings: Settings,
  { offlinePolicy = "fail-fast", checked = true }: { offlinePolicy?: OfflinePolicy; checked?: boolean } = {},
): Promise<{ storage: StorageHandle; store: Store; log: Log }> {
  // These commands print their own results and errors, so the default log level is reduced to errors only.
  const log = createLog(settings, settings.logLevel === "info" ? "error" : settings.logLevel);
  const storage = await openStorage(settings, log);
  const store = storage.connect(offlinePolicy);
  try {
    await (settings.redisUrl ? waitForRedis(store) : withTimeout(30_000, store.ready())).catch((cause: unknown) => {
      const what = store.lastError ? `Redis is not answering (${store.lastError})` : "Redis is not answering";
      throw new JumpseatError("unavailable", `${what}. Try again in a minute, or check REDIS_URL.`, { cause });
    });
    if (settings.redisUrl) await store.checkServer();
    if (checked) await store.checkFormat();
    return { storage, store, log };
  } catch (error) {
    await storage.close();
    throw error;
  }
}

/** Waits longer while no connection has failed, because on a busy machine the delay may be this process's own. */
async function waitForRedis(store: Store): Promise<void> {
  try {
    await withTimeout(REDIS_WAIT_MS, store.ready());
  } catch (error) {
    if (store.lastError) throw error;
    await withTimeout(2 * REDIS_WAIT_MS, store.ready());
  }
}

/**
 * Aborts the returned signal, with the error, if Jumpseat cannot use the server or the data in it. A server that is up
 * is checked before this returns, so that an unsuitable one is refused before any request is taken. That is not enough:
 * a service may start while Redis is down, and another process may upgrade or rekey the data later.
 */
export async function watchStorage(store: Store, { redisUrl }: Settings, log: Log): Promise<AbortSignal> {
  const incompatible = new AbortController();
  const warn = async (): Promise<void> => (await store.risks()).forEach((risk) => log.warn({}, risk));
  const onError = (err: unknown): void =>
    hasCode(err, "settings") ? incompatible.abort(err) : log.debug({ err }, "no check");
  // The private Redis is set up by Jumpseat itself.
  let isServerSuitable = !redisUrl;
  async function check(): Promise<void> {
    if (!isServerSuitable) await store.checkServer();
    isServerSuitable = true;
    await store.checkFormat();
  }
  if (redisUrl) await withTimeout(REDIS_WAIT_MS, store.readyAtFirstTry().then(check)).catch(onError);
  void store.ready().then(() => {
    if (incompatible.signal.aborted) return;
    warn().catch(onError);
    repeat(CHECK_EVERY_MS, check, onError);
  });
  return incompatible.signal;
}
