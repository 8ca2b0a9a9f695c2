import type { Settings } from "@jumpseat/config";
import { JumpseatError, messageOf, type Log } from "@jumpseat/core";
import { localSecretKey, PrivateRedis, Store, type Patience } from "@jumpseat/store";

export interface Storage {
  connect: (patience: Patience) => Store;
  close: () => Promise<void>;
}

/** The Redis that the settings name, or else the private one in the data directory. */
export async function openStorage(settings: Settings, log: Log): Promise<Storage> {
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
    connect(patience) {
      const store = new Store({ address: typeof redis === "string" ? redis : redis.socket, secretKey, patience, log });
      stores.push(store);
      return store;
    },
    async close() {
      for (const store of stores) store.close();
      if (redis instanceof PrivateRedis) await redis.close();
    },
  };
}
