import type { Attachment } from "@jumpseat/core";
import { z } from "zod";
import { blockSchema, listOf, optionalString } from "./blocks.ts";

/** Slack omits the details of a file that the app may not see. The defaults defer that error to the download. */
const fileSchema = z
  .object({
    name: z.string().catch("file"),
    mimetype: z.string().catch("application/octet-stream"),
    size: z.number().catch(0),
    url_private: z.string().catch(""),
  })
  .transform((file): Attachment => ({
    name: file.name,
    mediaType: file.mimetype,
    bytes: file.size,
    url: file.url_private,
  }));

const flag = z.boolean().catch(false);

/**
 * An item of a message's `attachments`: an app's alert, a link preview, a pasted table or a forwarded message. It is
 * called a card here, because an `Attachment` in Jumpseat is a file.
 */
const cardSchema = z.object({
  is_share: flag,
  is_msg_unfurl: flag,
  from_url: optionalString,
  original_url: optionalString,
  app_unfurl_url: optionalString,
  author_id: optionalString,
  author_name: optionalString,
  author_subname: optionalString,
  pretext: optionalString,
  title: optionalString,
  title_link: optionalString,
  text: optionalString,
  image_url: optionalString,
  footer: optionalString,
  fallback: optionalString,
  fields: listOf(
    z.object({ title: optionalString, value: z.union([z.string(), z.number().transform(String)]).catch("") }),
  ),
  actions: listOf(blockSchema),
  blocks: listOf(blockSchema),
  message_blocks: listOf(z.object({ message: z.object({ blocks: listOf(blockSchema) }) })),
  files: listOf(fileSchema),
});

export type Card = z.infer<typeof cardSchema>;

/** The fields that a message has in an event, a shortcut's payload and a thread's history alike. */
export const messageSchema = z.object({
  ts: z.string(),
  thread_ts: optionalString,
  user: optionalString,
  username: optionalString,
  bot_profile: z.object({ name: optionalString }).optional().catch(undefined),
  text: z.string().catch(""),
  blocks: listOf(blockSchema),
  attachments: listOf(cardSchema),
  files: listOf(fileSchema),
});

export type SlackMessage = z.infer<typeof messageSchema>;
