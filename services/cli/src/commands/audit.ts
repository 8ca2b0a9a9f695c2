import type { Settings } from "@jumpseat/config";
import { connectForCommand } from "../service/storage.ts";

/** `jumpseat audit`: prints the newest `limit` entries, oldest first, as one JSON object per line. */
export async function audit(settings: Settings, limit: number): Promise<void> {
  const { storage, store } = await connectForCommand(settings);
  const entries = await store.audit.list(limit).finally(storage.close);
  for (const entry of entries.reverse()) console.log(JSON.stringify(entry));
}
