import { render, sleep, SurfaceError, type Surface } from "@jumpseat/core";
import type { RunStore } from "@jumpseat/store";
import { withRetry } from "./with-retry.ts";

/** An attempt's last write: a message id or, for a post whose id is not known, its idempotency key. */
export type LastWrite = { key: string } | { id: string };

const POLL_MS = 500;

/**
 * Repairs the last message that a superseded attempt wrote. The fence is checked before each write, but a paused
 * worker's request can still reach the platform after the next attempt's writes. This waits until the run is suspended,
 * and then edits the message to match the final view, or deletes it if the run does not know of it.
 */
export async function reconcileMessages(
  surface: Surface,
  runs: RunStore,
  runId: string,
  lastWrite: LastWrite,
  signal: AbortSignal,
): Promise<void> {
  let expected;
  while ((expected = await runs.expectedMessages(runId)) === "in progress") await sleep(POLL_MS, signal);
  const { thread, messages: keptIds = [] } = expected?.postedMessages ?? {};
  if (!expected || !thread) return;
  const ids =
    "id" in lastWrite ? [lastWrite.id] : await withRetry(signal, async () => surface.findAll?.(thread, lastWrite.key));
  const messages = render(expected.view, surface);
  for (const id of ids ?? []) {
    const message = messages[keptIds.indexOf(id)];
    if (message) await withRetry(signal, () => surface.edit(thread, id, message)).catch(ignoreGone);
    else if (!keptIds.includes(id)) await withRetry(signal, () => surface.remove(thread, id)).catch(ignoreGone);
  }
}

/** A `catch` handler that returns false if the message no longer exists, and rethrows any other error. */
export function ignoreGone(error: unknown): false {
  if (error instanceof SurfaceError && error.failure.kind === "gone") return false;
  throw error;
}
