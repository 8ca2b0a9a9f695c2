import type { RunInput, RunSpec, View } from "@jumpseat/core";
import { keys } from "../redis/keys.ts";
import type { Cipher } from "../crypto/cipher.ts";
import { ALARM } from "./scripts.ts";

/** The messages that a run has made, so that a later attempt rewrites them. */
export interface PostedMessages {
  thread?: string;
  messages: string[];
  /** How many were ever posted. It numbers the next one. */
  posted: number;
  /** The digests of the files that are uploaded. */
  files: string[];
}

/** How an attempt's task has ended. */
export interface AttemptResult {
  view: View;
  state?: unknown;
  alarmMs?: number;
}

export interface ReceivedInput {
  input: RunInput;
  at: number;
}

/** A run's record as an attempt finds it. */
export interface ClaimedRun {
  order: RunSpec;
  number: number;
  /** This attempt, and the ones just before it that ended in a crash. */
  tries: number;
  /** How many of those crashes it is blamed for. */
  strikes: number;
  ledger: PostedMessages;
  /** The result of an attempt that crashed while delivering it. The task need not run again. */
  settled?: AttemptResult;
  /** The result that the run was resting with, and what has woken it. */
  saved?: AttemptResult;
  arrival?: ReceivedInput;
  /** The last attempt ended in order, so the messages show just what it left. */
  rested: boolean;
  stopped: boolean;
}

export function decodeClaimedRun(cipher: Cipher, id: string, pairs: string[]): ClaimedRun {
  const fields = new Map(pairs.flatMap((name, at) => (at % 2 === 0 ? [[name, pairs[at + 1] ?? ""] as const] : [])));
  const open = <T>(name: string, otherwise: T): T => {
    const sealed = fields.get(name);
    return sealed ? cipher.open<T>(keys.run(id), sealed) : otherwise;
  };
  return {
    order: cipher.open<RunSpec>(keys.run(id), fields.get("order") ?? ""),
    number: Number(fields.get("attempt")),
    tries: Number(fields.get("tries")),
    strikes: Number(fields.get("strikes") ?? 0),
    ledger: open<PostedMessages>("ledger", { messages: [], posted: 0, files: [] }),
    settled: open<AttemptResult | undefined>("settled", undefined),
    saved: open<AttemptResult | undefined>("saved", undefined),
    arrival:
      fields.get("input") === ALARM
        ? { input: { type: "alarm" }, at: Date.now() }
        : open<ReceivedInput | undefined>("input", undefined),
    rested: fields.has("rested"),
    stopped: fields.has("stop"),
  };
}
