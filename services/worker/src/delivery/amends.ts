import { render, sleep, SurfaceError, type Surface } from "@jumpseat/core";
import type { Runs } from "@jumpseat/store";
import { patiently } from "./patience.ts";

/** A message that an attempt has just written. */
export interface Written {
  thread: string;
  id: string;
}

const LOOK_MS = 500;

/**
 * The fence is checked before each write, but no platform can check it for us. A worker that froze with a write on its
 * way may have delivered it after its successor's, so once the run is at rest it puts that one message right.
 */
export async function makeAmends(
  surface: Surface,
  runs: Runs,
  runId: string,
  { thread, id }: Written,
  signal: AbortSignal,
): Promise<void> {
  let shown;
  while ((shown = await runs.shown(runId)) === "not at rest") await sleep(LOOK_MS, signal);
  const index = shown?.ledger.messages.indexOf(id) ?? -1;
  const message = shown && render(shown.view, surface)[index];
  if (!shown || (index >= 0 && !message)) return;
  const mend = (): Promise<void> => (message ? surface.edit(thread, id, message) : surface.remove(thread, id));
  await patiently(signal, mend).catch((error: unknown) => {
    if (!(error instanceof SurfaceError && error.trouble.kind === "gone")) throw error;
  });
}
