import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";
import { script } from "../redis/script.ts";

/** What a worker reports about itself with each heartbeat. */
export interface WorkerState {
  id: string;
  activeRuns: number;
  liveSessions: number;
  runtimeRestarts: number;
  model: { available: boolean; detail: string };
}

export const HEARTBEAT_MS = 2000;

const beat = script<null>(
  "id, state",
  `redis.call('HSET', '${keys.workers}', id, now .. ' ' .. state)
  redis.call('PEXPIRE', '${keys.workers}', ${HEARTBEAT_MS * 4})`,
);

const living = script<string[]>(
  "_",
  `local states, entries = {}, redis.call('HGETALL', '${keys.workers}')
  for i = 1, #entries, 2 do
    local at, state = string.match(entries[i + 1], '(%d+) (.*)')
    if now - at < ${HEARTBEAT_MS * 4} then table.insert(states, state)
    else redis.call('HDEL', '${keys.workers}', entries[i]) end
  end
  return states`,
);

/** The workers that are alive, by their heartbeats. */
export class WorkerRegistry {
  constructor(private readonly redis: Redis) {}

  async report(state: WorkerState): Promise<void> {
    await beat(this.redis, state.id, JSON.stringify(state));
  }

  async leave(id: string): Promise<void> {
    await this.redis.hdel(keys.workers, id);
  }

  async list(): Promise<WorkerState[]> {
    return (await living(this.redis)).map((state) => JSON.parse(state) as WorkerState);
  }
}
