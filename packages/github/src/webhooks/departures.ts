import { departuresFrom, RETENTION_MS, SECOND, type Shelf } from "@jumpseat/core";
import type { WebhookEvent } from "./event.ts";

/** GitHub's lists tell the index of similar issues of every change but this one: an issue that has gone. */
export async function noteDeparture({ name, action, subject }: WebhookEvent, shelf: Shelf): Promise<void> {
  if (name !== "issues" || !subject || (action !== "deleted" && action !== "transferred")) return;
  const slot = departuresFrom(subject.repo);
  await shelf.exclusively(slot.key, AbortSignal.timeout(8 * SECOND), async () => {
    const now = Date.now();
    const noted = (await shelf.get(slot)) ?? [];
    const others = noted.filter(({ number, at }) => number !== subject.number && now - at < RETENTION_MS);
    await shelf.set(slot, [...others, { number: subject.number, at: now }]);
  });
}
