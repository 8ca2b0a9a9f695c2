import { render, type Surface, type View } from "@jumpseat/core";
import type { Attempt, EditBudget } from "@jumpseat/store";
import type { LiveView } from "../live-view.ts";
import { patiently } from "./patience.ts";
import { Thread } from "./thread.ts";

export interface Delivery {
  surface: Surface;
  attempt: Attempt;
  budget: EditBudget;
  live: LiveView;
  signal: AbortSignal;
}

const ALWAYS = (): Promise<boolean> => Promise.resolve(true);

/**
 * The one streaming loop, for every surface. A new message and the final text go at once; the edits between them are
 * paced and rationed. Each try shows the newest view, so a slow platform gets fewer edits and never a backlog.
 */
export async function deliver({ surface, attempt, budget, live, signal }: Delivery): Promise<void> {
  const messages = new Thread(surface, attempt);
  const thread = await patiently(signal, (unsure) => messages.open(unsure));

  const show = async (): Promise<"nothing" | "part" | "all" | "final"> => {
    const { view, settled } = live;
    const wanted = render(view, surface);
    const complete = await messages.write(thread, wanted, settled ? ALWAYS : () => budget.take());
    if (settled) await messages.trim(thread, wanted.length);
    if (settled) return "final";
    return wanted.length === 0 ? "nothing" : complete ? "all" : "part";
  };

  for (;;) {
    const shown = await patiently(signal, show, (waitMs) => budget.pause(waitMs));
    if (shown === "final") return;
    if (shown !== "nothing") await live.pause(surface.limits.editIntervalMs, signal);
    if (shown !== "part") await live.changed(signal);
  }
}

/** Shows a view to the requester alone, once. */
export async function whisper(surface: Surface, view: View, signal: AbortSignal): Promise<void> {
  for (const message of render(view, surface)) await patiently(signal, () => surface.whisper(message));
}
