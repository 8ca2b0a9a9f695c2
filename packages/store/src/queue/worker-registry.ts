import { readFileSync } from "node:fs";
import type { Lane } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";
import { defineScript } from "../redis/script.ts";

/** What a worker reports about itself with each heartbeat. */
export interface WorkerState {
  id: string;
  activeRuns: number;
  liveSessions: number;
  runtimeRestarts: number;
  model: { available: boolean; detail: string };
  /** The lanes that it takes jobs from. A release without watches does not report them. */
  lanes?: readonly Lane[];
}

export const HEARTBEAT_MS = 2000;

/** A worker that has sent no heartbeat for this long is considered dead. */
const HEARTBEAT_TTL_MS = HEARTBEAT_MS * 4;

const readLua = (name: string): string => readFileSync(new URL(`./lua/${name}.lua`, import.meta.url), "utf8");
const recordHeartbeat = defineScript<null>(readLua("record-heartbeat"), 1);
const listLiveWorkers = defineScript<string[]>(readLua("list-live-workers"), 1);

/** Tracks the live workers. Each one reports its state every `HEARTBEAT_MS`. */
export class WorkerRegistry {
  constructor(private readonly redis: Redis) {}

  async report(state: WorkerState): Promise<void> {
    await recordHeartbeat(this.redis, keys.workers, state.id, JSON.stringify(state), HEARTBEAT_TTL_MS);
  }

  async leave(id: string): Promise<void> {
    await this.redis.hdel(keys.workers, id);
  }

  async list(): Promise<WorkerState[]> {
    const states = await listLiveWorkers(this.redis, keys.workers, HEARTBEAT_TTL_MS);
    return states.map((state) => JSON.parse(state) as WorkerState);
  }
}
