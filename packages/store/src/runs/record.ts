/**
 * A run's record is one Redis hash. Its field names are part of the storage format, so several differ from the names
 * used in code. Fields marked * are encrypted.
 *
 *     order *     the RunSpec
 *     requester   the requester's id
 *     status      the status that users see
 *     phase       `lined` (pending), `due`, `active` or `resting` (suspended); see run-store.ts
 *     lane        the queue that its jobs go on
 *     priority    its job's priority: its position in its group or its quota when it joined, whichever is later
 *     line        the Redis key of its group
 *     width       the group's concurrency
 *     quota       the Redis key of its quota, if it counts against one
 *     slots       how many runs of that quota may go at once
 *     held        its outbox entry, while that is put off because the quota is full
 *     starter     the run that started it as a command
 *     sharer      the last command that it shared its slot with
 *     ticket      the current dispatch id
 *     attempt     the current attempt's number
 *     tries       the attempts since the last one that finished, including the current one
 *     strikes     the crashes attributed to this run
 *     rested      present if the last attempt finished normally
 *     ledger *    the PostedMessages
 *     settled *   a result that has been computed but not yet fully delivered
 *     saved *     the result to resume from; empty if there is none
 *     input *     the input that resumed the run, or the plain text `alarm`
 *     woken       present if an event has woken this watch since it was last resumed
 *     wakeup      present if the alarm that resumed this watch followed such an event
 *     stop        present if a stop was requested
 *     closing     present while a final result is being delivered, when the run accepts no input
 *     erasing     present if the run is to be deleted once it has ended
 *     empty       the only field of a tombstone, which makes a repeated request count as a duplicate
 */

import type { RunInput, RunSpec, View } from "@jumpseat/core";
import { keys } from "../redis/keys.ts";
import type { Cipher } from "../crypto/cipher.ts";
import { ALARM_INPUT } from "./scripts.ts";

/** What a run has posted so far, so that a later attempt edits those messages instead of posting new ones. */
export interface PostedMessages {
  thread?: string;
  /** The ids of the messages, in order. */
  messages: string[];
  /** How many messages were ever posted, including deleted ones. It numbers the next post's idempotency key. */
  posted: number;
  /** The digests of the files that have been uploaded. */
  files: string[];
}

/** The outcome of one attempt's task. */
export interface AttemptResult {
  view: View;
  /** The state to resume the task from. Without it, the run accepts no input other than a retry. */
  state?: unknown;
  /** The delay after which an alarm resumes the run, if no other input does so first. */
  alarmMs?: number;
}

/** An input, and the time at which it was sent to the run. */
export interface ReceivedInput {
  input: RunInput;
  at: number;
}

/** A run's record as it was when an attempt claimed it. */
export interface ClaimedRun {
  spec: RunSpec;
  attemptNumber: number;
  /** How many attempts in a row, just before this one, ended in a crash. */
  crashCount: number;
  /** How many of those crashes are attributed to this run. See the worker's CrashLoopGuard. */
  blamedCrashCount: number;
  postedMessages: PostedMessages;
  /** The result of an attempt that was interrupted while delivering it. The task need not run again. */
  undeliveredResult?: AttemptResult;
  /** The result that the run was last suspended with. */
  savedResult?: AttemptResult;
  /** The input that resumed the run. */
  received?: ReceivedInput;
  /** The previous attempt finished normally, so the posted messages show exactly its result. */
  previousFinishedCleanly: boolean;
  stopped: boolean;
}

/** Decodes a run's hash, given as the flat list of fields and values that HGETALL returns. */
export function decodeClaimedRun(cipher: Cipher, id: string, pairs: string[]): ClaimedRun {
  const fields = new Map(
    pairs.flatMap((name, index) => (index % 2 === 0 ? [[name, pairs[index + 1] ?? ""] as const] : [])),
  );
  const decryptField = <T>(name: string, fallback: T): T => {
    const encrypted = fields.get(name);
    return encrypted ? cipher.decrypt<T>(keys.run(id), encrypted) : fallback;
  };
  return {
    spec: cipher.decrypt<RunSpec>(keys.run(id), fields.get("order") ?? ""),
    attemptNumber: Number(fields.get("attempt")),
    crashCount: Number(fields.get("tries")) - 1,
    blamedCrashCount: Number(fields.get("strikes") ?? 0),
    postedMessages: decryptField<PostedMessages>("ledger", { messages: [], posted: 0, files: [] }),
    undeliveredResult: decryptField<AttemptResult | undefined>("settled", undefined),
    savedResult: decryptField<AttemptResult | undefined>("saved", undefined),
    received:
      fields.get("input") === ALARM_INPUT
        ? { input: { type: "alarm", ...(fields.has("wakeup") && { isEarly: true }) }, at: Date.now() }
        : decryptField<ReceivedInput | undefined>("input", undefined),
    previousFinishedCleanly: fields.has("rested"),
    stopped: fields.has("stop"),
  };
}
