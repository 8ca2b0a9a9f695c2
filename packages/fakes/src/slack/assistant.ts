import { z } from "zod";
import { FakeSlackError } from "./api-error.ts";
import { handler, visibleChannel } from "./method.ts";

const statusArguments = z.object({ channel_id: z.string(), thread_ts: z.string(), status: z.string() });

/** Sets the bot's status in a thread. An empty status clears it, and so does the bot's next reply. */
export const setStatus = handler(statusArguments, ({ channel_id: channel, thread_ts: ts, status }, { workspace }) => {
  const { id } = visibleChannel(workspace, channel);
  if (workspace.find(ts)?.channel !== id) throw new FakeSlackError("invalid_thread_ts");
  if (status) workspace.statuses.set(ts, status);
  else workspace.statuses.delete(ts);
  return {};
});
