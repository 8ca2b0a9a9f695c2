import type { RawFile } from "@discordjs/rest";
import type { Place } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { ignoreCodes, refusedWith, type DiscordPermission } from "../failures.ts";
import { withIdSchema, nonceOf } from "../ids.ts";

interface DiscordPostOptions {
  /** An idempotency key. For a few minutes, posting with the same key again only returns the first message's id. */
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

/**
 * Runs `change`, unarchiving the thread and retrying if necessary. Discord archives idle threads. A new message
 * unarchives one, but edits and deletions are rejected.
 */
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

/** Returns the thread that a request was made in, or undefined if its answer needs a thread to be started. */
export function existingThread({ thread, details = {} }: Place): string | undefined {
  const needsThread = thread === (details.root ?? details.post) && !details.inThread;
  return needsThread ? undefined : thread;
}

/**
 * Starts a thread on the message `root` and returns its id, which equals the message's id. Returns the channel's id if
 * the channel does not support threads.
 */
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
