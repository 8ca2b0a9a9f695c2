import type { TaskContext, TaskResult } from "@jumpseat/core";
import { patchKey, type FleetProgress } from "../progress.ts";
import type { UnfinishedWork } from "../types.ts";

/** A longer diff is shown only in part. `retry` still has all of it. */
const MAX_DIFF_SHOWN = 500_000;

/** The unfinished work of the current round's tracks. */
export function unfinishedWork({ plan, results, from }: FleetProgress): (UnfinishedWork & { track: number })[] {
  return plan.tracks.flatMap(({ number }) => {
    const { unfinished } = results[number] ?? {};
    return unfinished && number >= from ? { ...unfinished, track: number } : [];
  });
}

/** Attaches the diff of each track that timed out, and adds them to the result as `data.unfinished`. */
export async function withUnfinishedWork(
  { kv, emit }: Pick<TaskContext, "kv" | "emit">,
  progress: FleetProgress,
  result: TaskResult<never>,
): Promise<TaskResult<never>> {
  const unfinished = [];
  for (const { track, files, patch } of unfinishedWork(progress)) {
    const whole = Buffer.from((await kv.get(patchKey(patch))) ?? "", "base64").toString();
    if (!whole) continue;
    const truncated = whole.length > MAX_DIFF_SHOWN;
    const diff = truncated ? whole.slice(0, whole.lastIndexOf("\n", MAX_DIFF_SHOWN) + 1) : whole;
    emit({ type: "file", name: `unfinished-track-${track}${truncated ? "-truncated" : ""}.diff`, content: diff });
    unfinished.push({ track, files, diff, truncated });
  }
  return unfinished.length > 0 ? { ...result, data: Object.assign({}, result.data, { unfinished }) } : result;
}
