import { render, sleep, SurfaceError, type Surface } from "@jumpseat/core";
import type { RunStore } from "@jumpseat/store";
import { withRetry } from "./with-retry.ts";

/** An attempt's last write: a post, by its key, or an edit of a message. */
export type LastWrite = { key: string } | { id: string };

const LOOK_MS = 500;

/**
 * The fence is checked before each write, but no platform can check it for us. A worker that froze with a write on its
 * way may have delivered it after its successor's, so once the run is at rest it puts that one message right.
 */
export async function reconcileMessages(
  surface: Surface,
  runs: RunStore,
  runId: string,
  last: LastWrite,
  signal: AbortSignal,
): Promise<void> {
  let shown;
  while ((shown = await runs.shown(runId)) === "not at rest") await sleep(LOOK_MS, signal);
  const { thread, messages: kept = [] } = shown?.ledger ?? {};
  if (!shown || !thread) return;
  const ids = "id" in last ? [last.id] : await withRetry(signal, async () => surface.findAll?.(thread, last.key));
  const messages = render(shown.view, surface);
  for (const id of ids ?? []) {
    const message = messages[kept.indexOf(id)];
    if (message) await withRetry(signal, () => surface.edit(thread, id, message)).catch(ignoreGone);
    else if (!kept.includes(id)) await withRetry(signal, () => surface.remove(thread, id)).catch(ignoreGone);
  }
}

export function ignoreGone(error: unknown): false {
  if (error instanceof SurfaceError && error.failure.kind === "gone") return false;
  throw error;
}
