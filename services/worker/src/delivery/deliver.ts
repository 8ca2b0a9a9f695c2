import { render, type Surface, type View } from "@jumpseat/core";
import type { EditBudget } from "@jumpseat/store";
import type { LiveView } from "./live-view.ts";
import { withRetry } from "./with-retry.ts";
import type { ThreadWriter } from "./thread-writer.ts";

export interface DeliverOptions {
  surface: Surface;
  messages: ThreadWriter;
  budget: EditBudget;
  live: LiveView;
  signal: AbortSignal;
  onOpen: (thread: string) => void;
}

const ALWAYS = (): Promise<boolean> => Promise.resolve(true);

/**
 * The one streaming loop, for every surface. A new message and a milestone go at once; the edits between them are
 * paced and rationed. Each try shows the newest view, so a slow platform gets fewer edits and never a backlog.
 */
export async function deliver({ surface, messages, budget, live, signal, onOpen }: DeliverOptions): Promise<void> {
  const thread = await withRetry(signal, (unsure) => messages.open(unsure));
  onOpen(thread);
  let milestone = 0;

  const show = async (): Promise<"nothing" | "part" | "all" | "final"> => {
    const { view, settled, milestones } = live;
    const wanted = render(view, surface);
    const complete = await messages.write(thread, wanted, milestones > milestone ? ALWAYS : () => budget.take());
    if (settled || wanted.length > 0) await messages.trim(thread, wanted.length);
    milestone = milestones;
    if (settled) return "final";
    return wanted.length === 0 ? "nothing" : complete ? "all" : "part";
  };

  for (;;) {
    const shown = await withRetry(signal, show, (waitMs) => budget.pause(waitMs));
    if (shown === "final") break;
    if (shown !== "nothing") await live.pause(milestone, surface.limits.editIntervalMs, signal);
    if (shown !== "part") await live.changed(signal);
  }
  for (const file of live.view.files) await withRetry(signal, (unsure) => messages.upload(thread, file, unsure));
}

/** Shows a view to the requester alone, once. */
export async function postEphemeral(surface: Surface, view: View, signal: AbortSignal): Promise<void> {
  for (const message of render(view, surface)) await withRetry(signal, () => surface.postEphemeral(message));
}
