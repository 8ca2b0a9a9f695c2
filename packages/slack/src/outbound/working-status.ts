import { MINUTE, repeat, type Log } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import type { SlackLocation } from "../ids.ts";

/** Slack removes a status after two minutes. */
const REFRESH_MS = 1.5 * MINUTE;

/** Shows "Jumpseat is working…" in a thread until the returned function is called. */
export function showWorking(client: WebClient, { channel, ts }: Required<SlackLocation>, log: Log): () => void {
  let lastCall: Promise<unknown> = Promise.resolve();

  // Each call waits for the one before, so that a slow call cannot bring the status back after it was cleared.
  async function setStatus(status: string): Promise<void> {
    lastCall = lastCall
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- Its successor works only for apps declared as agents.
      .then(() => client.assistant.threads.setStatus({ channel_id: channel, thread_ts: ts, status }))
      .catch((err: unknown) => log.debug({ err }, "could not set the working status"));
    await lastCall;
  }

  const stopRefreshing = repeat(
    REFRESH_MS,
    () => setStatus("is working…"),
    () => undefined,
  );
  return () => {
    stopRefreshing();
    void setStatus("");
  };
}
