import { messageOf, SECOND, withTimeout } from "@jumpseat/core";

/** Short, because a ping that is in flight when the process is killed may never settle. */
const PING_TIMEOUT_MS = 2 * SECOND;
/** A ping to a process that has exited fails at once. */
const MAX_FAILED_PINGS = 3;
/**
 * 30 s of silence. On an overloaded host a live runtime can take many seconds to answer, and replacing it would add to
 * the load: a new process starts, and every turn runs again.
 */
const MAX_UNANSWERED_PINGS = 15;

/** Pings the runtime until it answers. If it has exited or hangs, returns the last error message instead. */
export async function pingFailureReason(client: { ping: () => Promise<unknown> }): Promise<string | undefined> {
  let [failed, unanswered] = [0, 0];
  for (;;) {
    const ping = client.ping().then(() => undefined, messageOf);
    try {
      const reason = await withTimeout(PING_TIMEOUT_MS, ping);
      if (reason === undefined || ++failed === MAX_FAILED_PINGS) return reason;
    } catch (timeout) {
      if (++unanswered === MAX_UNANSWERED_PINGS) return messageOf(timeout);
    }
  }
}
