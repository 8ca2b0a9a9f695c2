import { join } from "node:path";
import { scratchEntries } from "../../test/support/fleet.ts";
import { isAlive } from "../../test/support/processes.ts";
import type { Cluster } from "./cluster.ts";

/** The schema version and BullMQ's per-queue keys. They never expire, but do not grow with the number of runs. */
const PERMANENT_KEY = /^jumpseat:(format|queue:\w+:(meta|id|events|marker|pc))$/;
/** Not a person's index of runs, which lists ended ones too, nor a lock for catching up, which no request holds. */
const UNFINISHED_WORK_KEY = /^jumpseat:(line:(?!work:|work-cursor:)|lock:(?!presence:)|outbox$|waiting$)/;

/** Lists the Redis keys, processes, sessions, folders and model requests that remain after every request has ended. */
export async function findLeaks({ world, orphans }: Cluster): Promise<string[]> {
  const keys = await world.inRedis(async (redis) => {
    const all = await redis.keys("*");
    const lives = await Promise.all(all.map((key) => redis.pttl(key)));
    return all.filter((key, at) => UNFINISHED_WORK_KEY.test(key) || (lives[at] === -1 && !PERMANENT_KEY.test(key)));
  });
  return [
    ...keys.map((key) => `the key ${key}`),
    ...orphans.filter(isAlive).map((pid) => `the process ${pid}`),
    ...describeSessions(world),
    ...scratchEntries(join(world.folder, "data")).map((name) => `the folder ${name}`),
    ...world.model.requests.filter(({ state }) => state === "open").map(() => "an open request to the model"),
  ];
}

/** The search fails if a worker removes a folder during it, which means that some run is not over. */
function describeSessions(world: Cluster["world"]): string[] {
  try {
    return world.sessions().map((path) => `the session ${path}`);
  } catch (error) {
    if (error.code !== "ENOENT") throw error;
    return [`the folder ${error.path}, which was being removed`];
  }
}
