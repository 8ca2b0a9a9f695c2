import { Store } from "@jumpseat/store";
import { pino } from "pino";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { TestRedis, withRedis } from "./redis.ts";
import { SECRET_KEY } from "./world.ts";

/** Gives each test an empty Redis: the system's, or the container that `npm run test:containers` names. */
export function useStore() {
  let own, address;
  beforeAll(async () => {
    own = process.env.TEST_REDIS_URL ? undefined : await (await TestRedis.reserve()).start();
    address = own?.url ?? process.env.TEST_REDIS_URL;
  });
  afterAll(() => own?.close());

  return async () => {
    await withRedis(address, (redis) => redis.flushall());
    const open = async (options = {}) => {
      const store = new Store({
        address,
        secretKey: SECRET_KEY,
        offlinePolicy: "wait",
        log: pino({ level: "silent" }),
        ...options,
      });
      onTestFinished(() => store.close());
      await store.ready();
      return store;
    };
    return { store: await open(), open, inRedis: (work) => withRedis(address, work) };
  };
}
