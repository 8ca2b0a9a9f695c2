import { QUEUED, type Chat, type Request, type Surface } from "@jumpseat/core";
import { whisper } from "./delivery/deliver.ts";
import { patiently } from "./delivery/patience.ts";

/** What a task may do with the surface of its run. `whispers` reaches the one whom the run acts for just now. */
export function chatOf(
  surface: Surface,
  { place }: Request,
  thread: Promise<string> | undefined,
  signal: AbortSignal,
  whispers: Surface,
): Chat {
  const askedIn = place?.thread;
  return {
    thread: () => Promise.resolve(thread),
    history: () => (askedIn ? patiently(signal, () => surface.history(askedIn)) : Promise.resolve([])),
    download: (attachment) => patiently(signal, () => surface.download(attachment)),
    whisper: (text) => whisper(whispers, { ...QUEUED, status: "succeeded", replies: [{ text }] }, signal),
  };
}
