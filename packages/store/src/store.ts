import { HOUR, type Log, type KeyValueStore } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { Archive } from "./backup/archive.ts";
import { AuditLog } from "./stats/audit-log.ts";
import { connect, whenReady, type RedisAddress, type OfflinePolicy } from "./redis/connection.ts";
import { EditBudget } from "./limits/edit-budget.ts";
import { RunHistory } from "./stats/run-history.ts";
import { keys } from "./redis/keys.ts";
import { UsageStore } from "./stats/usage-store.ts";
import { PubSub } from "./redis/pubsub.ts";
import { RunQueues } from "./queue/run-queues.ts";
import { durabilityRisks } from "./redis/durability-risks.ts";
import { WorkerRegistry } from "./queue/worker-registry.ts";
import { RunStore } from "./runs/run-store.ts";
import { script } from "./redis/script.ts";
import { createKeyValueStore } from "./kv/key-value-store.ts";
import { checkSchemaVersion, readSchemaVersion } from "./backup/schema-version.ts";
import { ScheduleStore } from "./queue/schedule-store.ts";
import { Cipher } from "./crypto/cipher.ts";

export interface StoreOptions {
  address: RedisAddress;
  secretKey: string;
  offlinePolicy: OfflinePolicy;
  log: Log;
}

const countTry = script<number>(
  "key, ms",
  `local tries = redis.call('INCR', key)
  if tries == 1 then redis.call('PEXPIRE', key, ms) end
  return tries`,
);

/** All that lives in Redis. It connects in the background, and again whenever Redis has been away. */
export class Store {
  readonly runs: RunStore;
  readonly queues: RunQueues;
  readonly kv: KeyValueStore;
  readonly workers: WorkerRegistry;
  readonly audit: AuditLog;
  readonly usage: UsageStore;
  readonly history: RunHistory;
  readonly schedules: ScheduleStore;
  readonly archive: Archive;
  /** Why Redis was last out of reach, such as a wrong password. */
  lastError?: string;
  readonly #cipher: Cipher;
  readonly #redis: Redis;
  readonly #subscriber: Redis;

  constructor({ address, secretKey, offlinePolicy, log }: StoreOptions) {
    const redis = (this.#redis = connect(address, offlinePolicy, log));
    redis.on("error", ({ message }) => (this.lastError = message));
    this.#subscriber = redis.duplicate({ enableOfflineQueue: true, lazyConnect: true }).on("error", () => undefined);
    this.queues = new RunQueues(redis, log);
    const cipher = (this.#cipher = new Cipher(secretKey));
    const backend = { redis, cipher, queues: this.queues, pubsub: new PubSub(this.#subscriber) };
    this.runs = new RunStore(backend);
    this.kv = createKeyValueStore(backend);
    this.workers = new WorkerRegistry(redis);
    this.audit = new AuditLog(backend);
    this.usage = new UsageStore(redis);
    this.history = new RunHistory(redis);
    this.schedules = new ScheduleStore(backend, log);
    this.archive = new Archive(backend, this.schedules, this.workers);
  }

  get connected(): boolean {
    return this.#redis.status === "ready";
  }

  ready(): Promise<void> {
    return whenReady(this.#redis);
  }

  /** Throws, with the code `settings`, if what is stored is from a newer release or under another key. */
  async checkFormat(): Promise<void> {
    checkSchemaVersion(await readSchemaVersion(this.#redis, this.#cipher), this.#cipher, "What is in Redis");
  }

  risks(): Promise<string[]> {
    return durabilityRisks(this.#redis);
  }

  editBudget(platform: string, perMinute: number): EditBudget {
    return new EditBudget(this.#redis, platform, perMinute);
  }

  /** True for the first caller with this name within an hour, in any process. */
  async isFirst(name: string): Promise<boolean> {
    return (await this.#redis.set(keys.once(name), "", "PX", HOUR, "NX")) === "OK";
  }

  /** How many tries with this name there have been in `ms` since the first, in any process, this one included. */
  countTry(name: string, ms: number): Promise<number> {
    return countTry(this.#redis, keys.tries(name), ms);
  }

  close(): void {
    this.#redis.disconnect();
    this.#subscriber.disconnect();
  }
}
