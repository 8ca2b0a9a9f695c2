import type { Input, Order, View } from "@jumpseat/core";
import { keys } from "../keys.ts";
import type { Vault } from "../vault.ts";
import { ALARM } from "./scripts.ts";

/** The messages that a run has made, so that a later attempt rewrites them. */
export interface Ledger {
  thread?: string;
  messages: string[];
  /** How many were ever posted. It numbers the next one. */
  posted: number;
  /** The digests of the files that are uploaded. */
  files: string[];
}

/** How an attempt's task has ended. */
export interface Result {
  view: View;
  state?: unknown;
  alarmMs?: number;
}

export interface Arrival {
  input: Input;
  at: number;
}

/** A run's record as an attempt finds it. */
export interface Claim {
  order: Order;
  number: number;
  /** This attempt, and the ones just before it that ended in a crash. */
  tries: number;
  /** How many of those crashes it is blamed for. */
  strikes: number;
  ledger: Ledger;
  /** The result of an attempt that crashed while delivering it. The task need not run again. */
  settled?: Result;
  /** The result that the run was resting with, and what has woken it. */
  saved?: Result;
  arrival?: Arrival;
  /** The last attempt ended in order, so the messages show just what it left. */
  rested: boolean;
  stopped: boolean;
}

export function readClaim(vault: Vault, id: string, pairs: string[]): Claim {
  const fields = new Map(pairs.flatMap((name, at) => (at % 2 === 0 ? [[name, pairs[at + 1] ?? ""] as const] : [])));
  const open = <T>(name: string, otherwise: T): T => {
    const sealed = fields.get(name);
    return sealed ? vault.open<T>(keys.run(id), sealed) : otherwise;
  };
  return {
    order: vault.open<Order>(keys.run(id), fields.get("order") ?? ""),
    number: Number(fields.get("attempt")),
    tries: Number(fields.get("tries")),
    strikes: Number(fields.get("strikes") ?? 0),
    ledger: open<Ledger>("ledger", { messages: [], posted: 0, files: [] }),
    settled: open<Result | undefined>("settled", undefined),
    saved: open<Result | undefined>("saved", undefined),
    arrival:
      fields.get("input") === ALARM
        ? { input: { type: "alarm" }, at: Date.now() }
        : open<Arrival | undefined>("input", undefined),
    rested: fields.has("rested"),
    stopped: fields.has("stop"),
  };
}
