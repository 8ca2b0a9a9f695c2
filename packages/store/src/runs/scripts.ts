/**
 * Loads the Lua scripts that change runs. Each .lua file documents its arguments and its return value.
 *
 * These scripts take no KEYS. They touch keys that cannot be known before the call, such as those of the next run in a
 * group, so they build key names from run ids and the constants below.
 */

import { readFileSync } from "node:fs";
import { MINUTE, RETENTION_MS, type Lane } from "@jumpseat/core";
import { keys, PREFIX } from "../redis/keys.ts";
import { defineScript, type LuaScript } from "../redis/script.ts";

/** The stored input of a run that an alarm has resumed. A script writes it, so unlike other inputs it is plain text. */
export const ALARM_INPUT = "alarm";

/** GitHub's secondary limit is 900 requests a minute. Watches leave a fifth of it to other commands. */
const WATCH_REQUESTS_PER_MINUTE = 720;

/** Declared as Lua locals at the top of every run script. */
const CONSTANTS = {
  PREFIX,
  RETENTION_MS,
  ALARM_INPUT,
  RUNS_KEY: keys.runs(),
  WAITING_KEY: keys.waiting,
  OUTBOX_KEY: keys.outbox,
  ALARMS_KEY: keys.alarms,
  DEAD_LETTERS_KEY: keys.deadLetters,
  WATCH_LANE: "watches" satisfies Lane,
  WATCH_ALARMS_KEY: keys.watchAlarms,
  WATCH_BUDGET_KEY: keys.watchBudget,
  MS_PER_REQUEST: Math.ceil(MINUTE / WATCH_REQUESTS_PER_MINUTE),
};

const readLua = (name: string): string => readFileSync(new URL(`./lua/${name}.lua`, import.meta.url), "utf8");

const declarations = Object.entries(CONSTANTS).map(([name, value]) => `local ${name} = ${JSON.stringify(value)}`);
const helpers = readLua("run-helpers");

function load<Reply>(...names: string[]): LuaScript<Reply> {
  return defineScript([...declarations, helpers, ...names.map(readLua)].join("\n"), 0);
}

/** Outbox entries, for the caller to pass to `RunQueues.send`. */
type Dispatches = string[];
type Limited = [outcome: "limited", waitMs: number];
type Created = [
  outcome: "accepted",
  dispatches: Dispatches,
  position: number,
  activeRunId: string | null,
  mustWait: 1 | null,
];

export const create = load<Created | ["duplicate" | "full"] | Limited>("create-run");
export const createChild = load<Dispatches | null>("create-child-run");
export const claim = load<string[] | null>("claim-run");
export const writeField = load<0 | 1>("write-run-field");
export const appendEvents = load<0 | 1>("append-run-events");
export const handBack = load<Dispatches>("hand-back-run");
export const finish = load<Dispatches>("finish-attempt");
export const sendInput = load<["accepted", Dispatches] | ["duplicate" | "closed"] | Limited>("send-run-input");
export const stop = load<Dispatches>("stop-run");
export const deadLetter = load<null>("dead-letter-run");
export const sweepRuns = load<Dispatches>("sweep-runs");
export const listWork = load<string[] | null>("list-work");
export const requeue = load<null>("requeue-run");

export const indexWatch = load<0 | 1>("watch-helpers", "index-watch");
export const listWatches = load<string[]>("watch-helpers", "list-watches");
export const wakeWatches = load<null>("watch-helpers", "wake-watches");
export const spendWatchRequests = load<null>("watch-helpers", "spend-watch-requests");
export const sweepWatches = load<Dispatches>("watch-helpers", "sweep-watches");
