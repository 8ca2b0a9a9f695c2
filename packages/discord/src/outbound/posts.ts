import type { RawFile } from "@discordjs/rest";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { ignoreCodes, refusedWith, type DiscordPermission } from "../failures.ts";
import { withIdSchema, nonceOf } from "../ids.ts";

interface DiscordPostOptions {
  /** For a few minutes, a second post with this key gives the first one's id and changes nothing. */
  key?: string;
  needs?: DiscordPermission[];
  files?: RawFile[];
}

export async function postMessage(
  api: DiscordApi,
  channel: string,
  content: object,
  { key, ...rest }: DiscordPostOptions,
): Promise<string> {
  const body = { ...content, ...(key && { nonce: nonceOf(key), enforce_nonce: true }) };
  return withIdSchema.parse(await api.post(Routes.channelMessages(channel), { ...rest, body })).id;
}

/** Discord archives an idle thread. A post reopens it, but any other change is refused until then. */
export async function withUnarchivedThread(
  api: DiscordApi,
  thread: string,
  change: () => Promise<unknown>,
): Promise<void> {
  await change().catch(async (error: unknown) => {
    if (!refusedWith(error, Code.InvalidActionOnArchivedThread)) throw error;
    await api.patch(Routes.channel(thread), { body: { archived: false }, needs: ["Send Messages in Threads"] });
    await change();
  });
}

/** Gives the thread on a message, which has the message's id, or the channel itself if it can have no threads. */
export async function startThread(api: DiscordApi, channel: string, root: string, name: string): Promise<string> {
  try {
    await api
      .post(Routes.threads(channel, root), { body: { name }, needs: ["Create Public Threads"] })
      .catch(ignoreCodes(Code.ThreadAlreadyCreatedForMessage));
    return root;
  } catch (error) {
    if (refusedWith(error, Code.CannotExecuteActionOnThisChannelType, Code.CannotExecuteActionOnDMChannel))
      return channel;
    throw error;
  }
}

export async function openDirectChannel(api: DiscordApi, user: string): Promise<string> {
  return withIdSchema.parse(await api.post(Routes.userChannels(), { body: { recipient_id: user } })).id;
}
