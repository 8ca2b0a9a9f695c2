import { once } from "node:events";
import { HOUR, RETENTION_MS, type Log, type KeyValueStore } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { Archive } from "./backup/archive.ts";
import { AuditLog } from "./stats/audit-log.ts";
import { connect, whenReady, type RedisAddress, type OfflinePolicy } from "./redis/connection.ts";
import { checkServer } from "./redis/check-server.ts";
import { sendTestJob } from "./queue/send-test-job.ts";
import { EditBudget } from "./limits/edit-budget.ts";
import { RunHistory } from "./stats/run-history.ts";
import { keys } from "./redis/keys.ts";
import { UsageStore } from "./stats/usage-store.ts";
import { PubSub } from "./redis/pubsub.ts";
import { RunQueues } from "./queue/run-queues.ts";
import { durabilityRisks } from "./redis/durability-risks.ts";
import { WorkerRegistry } from "./queue/worker-registry.ts";
import { RunStore } from "./runs/run-store.ts";
import { WatchStore } from "./runs/watch-store.ts";
import { countInWindow } from "./limits/count-in-window.ts";
import { createKeyValueStore } from "./kv/key-value-store.ts";
import { checkSchemaVersion, readSchemaVersion } from "./backup/schema-version.ts";
import { ScheduleStore } from "./queue/schedule-store.ts";
import { Cipher } from "./crypto/cipher.ts";

interface StoreOptions {
  address: RedisAddress;
  secretKey: string;
  offlinePolicy: OfflinePolicy;
  log: Log;
  retentionMs?: number;
}

/** The entry point to everything stored in Redis. It connects in the background, and reconnects after an outage. */
export class Store {
  readonly runs: RunStore;
  readonly watches: WatchStore;
  readonly queues: RunQueues;
  readonly kv: KeyValueStore;
  readonly workers: WorkerRegistry;
  readonly audit: AuditLog;
  readonly usage: UsageStore;
  readonly history: RunHistory;
  readonly schedules: ScheduleStore;
  readonly archive: Archive;
  /** The message of the latest connection error, such as a wrong password. */
  lastError?: string;
  readonly #cipher: Cipher;
  readonly #redis: Redis;
  readonly #subscriber: Redis;

  constructor({ address, secretKey, offlinePolicy, log, retentionMs = RETENTION_MS }: StoreOptions) {
    const redis = (this.#redis = connect(address, offlinePolicy, log));
    redis.on("error", ({ message }) => (this.lastError = message));
    this.#subscriber = redis.duplicate({ enableOfflineQueue: true, lazyConnect: true }).on("error", () => undefined);
    this.queues = new RunQueues(redis, log);
    const cipher = (this.#cipher = new Cipher(secretKey));
    const backend = { redis, cipher, queues: this.queues, pubsub: new PubSub(this.#subscriber), retentionMs };
    this.runs = new RunStore(backend);
    this.watches = new WatchStore(backend);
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

  /** Like `ready`, but rejects as soon as an attempt to connect fails. */
  async readyAtFirstTry(): Promise<void> {
    if (!this.connected) await once(this.#redis, "ready");
  }

  /** Throws a `settings` error if the server is a cluster, or its user lacks a right. */
  checkServer(): Promise<void> {
    return checkServer(this.#redis);
  }

  /** Rejects unless a job goes through a queue and its events come back. It needs the `wait` offline policy. */
  sendTestJob(): Promise<void> {
    return sendTestJob(this.#redis, this.runs);
  }

  /** Throws a `settings` error if the stored data is from a newer release or is encrypted with another key. */
  async checkFormat(): Promise<void> {
    checkSchemaVersion(await readSchemaVersion(this.#redis, this.#cipher), this.#cipher, "What is in Redis");
  }

  /** Returns a warning for each Redis setting that could lose requests. */
  risks(): Promise<string[]> {
    return durabilityRisks(this.#redis);
  }

  editBudget(platform: string, perMinute: number): EditBudget {
    return new EditBudget(this.#redis, platform, perMinute);
  }

  /** Deduplicates across processes: returns true only for the first call with this name within an hour. */
  async isFirst(name: string): Promise<boolean> {
    return (await this.#redis.set(keys.once(name), "", "PX", HOUR, "NX")) === "OK";
  }

  /** Whether `isFirst` has been called with this name within the last hour. */
  async wasSeen(name: string): Promise<boolean> {
    return (await this.#redis.exists(keys.once(name))) === 1;
  }

  /** Counts one try across all processes, and returns the number so far. The count resets `ms` after the first try. */
  countTry(name: string, ms: number): Promise<number> {
    return countInWindow(this.#redis, keys.tries(name), ms);
  }

  close(): void {
    this.#redis.disconnect();
    this.#subscriber.disconnect();
  }
}
