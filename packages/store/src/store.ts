import { HOUR, type Log, type Shelf } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { Archive } from "./archive/archive.ts";
import { AuditLog } from "./audit.ts";
import { connect, whenReady, type Address, type Patience } from "./connection.ts";
import { EditBudget } from "./edit-budget.ts";
import { History } from "./history.ts";
import { keys } from "./keys.ts";
import { Meter } from "./meter.ts";
import { Notices } from "./notices.ts";
import { Queues } from "./queues.ts";
import { risksOf } from "./risks.ts";
import { Roster } from "./roster.ts";
import { Runs } from "./runs/runs.ts";
import { script } from "./script.ts";
import { createShelf } from "./shelf.ts";
import { checkStamp, readStamp } from "./stamp.ts";
import { Timetable } from "./timetable.ts";
import { Vault } from "./vault.ts";

export interface StoreOptions {
  address: Address;
  secretKey: string;
  patience: Patience;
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
  readonly runs: Runs;
  readonly queues: Queues;
  readonly shelf: Shelf;
  readonly roster: Roster;
  readonly audit: AuditLog;
  readonly meter: Meter;
  readonly history: History;
  readonly timetable: Timetable;
  readonly archive: Archive;
  /** Why Redis was last out of reach, such as a wrong password. */
  lastError?: string;
  readonly #vault: Vault;
  readonly #redis: Redis;
  readonly #subscriber: Redis;

  constructor({ address, secretKey, patience, log }: StoreOptions) {
    const redis = (this.#redis = connect(address, patience, log));
    redis.on("error", ({ message }) => (this.lastError = message));
    this.#subscriber = redis.duplicate({ enableOfflineQueue: true, lazyConnect: true }).on("error", () => undefined);
    this.queues = new Queues(redis, log);
    const vault = (this.#vault = new Vault(secretKey));
    const backend = { redis, vault, queues: this.queues, notices: new Notices(this.#subscriber) };
    this.runs = new Runs(backend);
    this.shelf = createShelf(backend);
    this.roster = new Roster(redis);
    this.audit = new AuditLog(backend);
    this.meter = new Meter(redis);
    this.history = new History(redis);
    this.timetable = new Timetable(backend, log);
    this.archive = new Archive(backend, this.timetable, this.roster);
  }

  get connected(): boolean {
    return this.#redis.status === "ready";
  }

  ready(): Promise<void> {
    return whenReady(this.#redis);
  }

  /** Throws, with the code `settings`, if what is stored is from a newer release or under another key. */
  async checkFormat(): Promise<void> {
    checkStamp(await readStamp(this.#redis, this.#vault), this.#vault, "What is in Redis");
  }

  risks(): Promise<string[]> {
    return risksOf(this.#redis);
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
