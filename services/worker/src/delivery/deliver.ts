import { render, type Surface, type View } from "@jumpseat/core";
import type { EditBudget } from "@jumpseat/store";
import type { LiveView } from "./live-view.ts";
import { withRetry } from "./with-retry.ts";
import type { ThreadWriter } from "./thread-writer.ts";

interface DeliverOptions {
  surface: Surface;
  writer: ThreadWriter;
  budget: EditBudget;
  live: LiveView;
  signal: AbortSignal;
  onOpen: (thread: string) => void;
}

const ALWAYS_ALLOW = (): Promise<boolean> => Promise.resolve(true);

/**
 * Streams a run's view into its thread until the view is final, and then uploads its files. Every surface uses this
 * loop.
 *
 * New messages and milestones are written at once. Other edits wait for the surface's edit interval and need edit
 * budget. Each pass writes the latest view, so a slow platform gets fewer edits instead of a backlog.
 */
export async function deliver({ surface, writer, budget, live, signal, onOpen }: DeliverOptions): Promise<void> {
  const thread = await withRetry(signal, (mayHaveSucceeded) => writer.open(mayHaveSucceeded));
  onOpen(thread);
  let shownMilestones = 0;
  // This is the thread of the answer, so a private request shows nothing where it was made.
  let endWorking = live.awaitingText ? surface.showWorking?.(thread) : undefined;

  /** Writes the current view. Returns "part" if an edit was skipped for lack of budget and is still to be made. */
  const show = async (): Promise<"nothing" | "part" | "all" | "final"> => {
    const { view, settled, milestones, awaitingText } = live;
    const wanted = render(view, surface);
    const complete = await writer.write(
      thread,
      wanted,
      milestones > shownMilestones ? ALWAYS_ALLOW : () => budget.take(),
    );
    if (!awaitingText) {
      endWorking?.();
      endWorking = undefined;
    }
    if (settled || wanted.length > 0) await writer.trim(thread, wanted.length);
    shownMilestones = milestones;
    if (settled) return "final";
    return wanted.length === 0 ? "nothing" : complete ? "all" : "part";
  };

  try {
    for (;;) {
      const shown = await withRetry(signal, show, (waitMs) => budget.pause(waitMs));
      if (shown === "final") break;
      if (shown !== "nothing") await live.pause(shownMilestones, surface.limits.editIntervalMs, signal);
      if (shown !== "part") await live.changed(signal);
    }
  } finally {
    endWorking?.();
  }
  for (const file of live.view.files)
    await withRetry(signal, (mayHaveSucceeded) => writer.upload(thread, file, mayHaveSucceeded));
}

/** Posts a view as ephemeral messages, which only the requester sees and which cannot be edited. */
export async function postEphemeral(surface: Surface, view: View, signal: AbortSignal): Promise<void> {
  for (const message of render(view, surface)) await withRetry(signal, () => surface.postEphemeral(message));
}
