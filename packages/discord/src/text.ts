import type { Attachment } from "@jumpseat/core";
import { z } from "zod";

export const userSchema = z
  .object({ id: z.string(), username: z.string(), global_name: z.string().nullish(), bot: z.boolean().optional() })
  .transform(({ id, username, global_name: shown, bot = false }) => ({ id, name: shown ?? username, bot }));

export type DiscordUser = z.infer<typeof userSchema>;

export const attachmentSchema = z
  .object({ filename: z.string(), content_type: z.string().optional(), size: z.number(), url: z.string() })
  .transform(({ filename, content_type: type, size, url }): Attachment => ({
    name: filename,
    mediaType: type?.replace(/;.*/, "") ?? "application/octet-stream",
    bytes: size,
    url,
  }));

export const postSchema = z.object({
  id: z.string(),
  type: z.number(),
  channel_id: z.string(),
  guild_id: z.string().optional(),
  author: userSchema,
  content: z.string(),
  attachments: z.array(attachmentSchema),
  mentions: z.array(userSchema),
  mention_roles: z.array(z.string()),
});

export type DiscordPost = z.infer<typeof postSchema>;

/** Converts Discord's markup for mentions, custom emoji and links back into the text that the user typed. */
export function fromDiscord(text: string, users: DiscordUser[] = []): string {
  return text
    .replace(/<@!?(\d+)>/g, (_, id: string) => `@${users.find((user) => user.id === id)?.name ?? id}`)
    .replace(/<a?(:\w+:)\d+>/g, "$1")
    .replace(/<(https?:\/\/[^\s<>]+)>/g, "$1");
}
