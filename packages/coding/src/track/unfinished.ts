/** A timeout does not lose a track's changes: they are stored unchecked, and the track's next run starts with them. */
import { abortable, hasCode, JumpseatError, type TaskContext, type Worktree } from "@jumpseat/core";
import { patchKey, unfinishedKey, type ProgressPorts } from "../progress.ts";
import type { TimeLimit } from "../schedule/time-limit.ts";
import type { UnfinishedWork } from "../types.ts";

/**
 * Waits for `work` until the deadline. After that or any other timeout, such as a stalled model, it stores the
 * worktree's changes and throws `timeout`. A check that is still running ends when the run's workspace is closed.
 */
export async function keepingChangesOnTimeout<T>(
  ports: ProgressPorts,
  worktree: Worktree,
  { deadline, reason }: TimeLimit,
  work: () => Promise<T>,
): Promise<T> {
  const timeUp = new AbortController();
  const timer = setTimeout(() => timeUp.abort(new JumpseatError("timeout", reason)), deadline - Date.now());
  try {
    return await abortable(work(), timeUp.signal);
  } catch (cause) {
    if (!hasCode(cause, "timeout")) throw cause;
    const why = Date.now() >= deadline ? reason : cause.message;
    worktree.interrupt();
    throw new JumpseatError("timeout", `${why} ${await saveChanges(ports, worktree)}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/** Returns a sentence that says what became of the changes. */
async function saveChanges({ kv, id }: ProgressPorts, worktree: Worktree): Promise<string> {
  try {
    const { files, patch } = await worktree.changes();
    if (!patch) return "Nothing had been changed.";
    await kv.set(patchKey(id), patch);
    await kv.set(unfinishedKey(id), { files: files.map(({ path }) => path), patch: id });
    return "The work is unfinished.";
  } catch (error) {
    if (!hasCode(error, "too_large", "conflict")) throw error;
    return `The work is unfinished, and could not be kept. ${error.message}`;
  }
}

/** Applies what an earlier run left. Returns false if there is nothing, or if it no longer applies to these files. */
export async function restoreUnfinished(
  { kv }: Pick<TaskContext, "kv">,
  worktree: Worktree,
  unfinished?: UnfinishedWork,
): Promise<boolean> {
  const patch = unfinished && (await kv.get(patchKey(unfinished.patch)));
  if (!patch) return false;
  try {
    await worktree.apply(patch);
    return true;
  } catch (error) {
    if (!hasCode(error, "conflict")) throw error;
    return false;
  }
}
