import type { Attachment } from "@jumpseat/core";
import { z } from "zod";

export const UNKNOWN_MEDIA_TYPE = "application/octet-stream";

/** An optional list of rich content. An item in an unknown format is dropped, so that it cannot hide the message. */
function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .array(z.unknown())
    .catch([])
    .transform((all) => all.flatMap((one) => item.safeParse(one).data ?? []));
}

const text = z.string().nullish();

export const userSchema = z
  .object({ id: z.string(), username: z.string(), global_name: text, bot: z.boolean().optional() })
  .transform(({ id, username, global_name: shown, bot = false }) => ({ id, name: shown ?? username, bot }));

export type DiscordUser = z.infer<typeof userSchema>;

export const attachmentSchema = z
  .object({ filename: z.string(), content_type: text, size: z.number(), url: z.string() })
  .transform(({ filename, content_type: type, size, url }): Attachment => ({
    name: filename,
    mediaType: type?.replace(/;.*/, "") ?? UNKNOWN_MEDIA_TYPE,
    bytes: size,
    url,
  }));

const mediaSchema = z.object({ url: z.string(), content_type: text });
export type DiscordMedia = z.infer<typeof mediaSchema>;

const embedSchema = z.object({
  title: text,
  url: text,
  description: text,
  timestamp: text,
  author: z.object({ name: text }).nullish(),
  provider: z.object({ name: text }).nullish(),
  footer: z.object({ text }).nullish(),
  image: mediaSchema.nullish(),
  fields: listOf(z.object({ name: z.string(), value: z.string() })),
});

export type DiscordEmbed = z.infer<typeof embedSchema>;

/** The fields that a reader sees, of any type of component. */
export interface DiscordComponent {
  content?: string | null;
  label?: string | null;
  url?: string | null;
  description?: string | null;
  size?: number | null;
  media?: DiscordMedia | null;
  file?: DiscordMedia | null;
  accessory?: DiscordComponent | null;
  components: DiscordComponent[];
  items: DiscordComponent[];
}

const componentSchema: z.ZodType<DiscordComponent> = z.lazy(() =>
  z.object({
    content: text,
    label: text,
    url: text,
    description: text,
    size: z.number().nullish(),
    media: mediaSchema.nullish(),
    file: mediaSchema.nullish(),
    accessory: componentSchema.nullish(),
    components: listOf(componentSchema),
    items: listOf(componentSchema),
  }),
);

const pollMediaSchema = z.object({ text });

/** What a message shows. The snapshot in a forward has only these fields, and no author. */
const bodySchema = z.object({
  content: z.string().default(""),
  attachments: listOf(attachmentSchema),
  embeds: listOf(embedSchema),
  components: listOf(componentSchema),
  sticker_items: listOf(z.object({ name: z.string() })),
  poll: z.object({ question: pollMediaSchema, answers: listOf(z.object({ poll_media: pollMediaSchema })) }).nullish(),
  mentions: listOf(userSchema),
});

export type DiscordBody = z.infer<typeof bodySchema>;

const singlePostSchema = bodySchema.extend({
  id: z.string(),
  type: z.number(),
  channel_id: z.string(),
  guild_id: z.string().optional(),
  author: userSchema,
  flags: z.number().default(0),
  edited_timestamp: text,
  mention_roles: listOf(z.string()),
  message_reference: z.object({ message_id: z.string().optional() }).nullish(),
  message_snapshots: listOf(z.object({ message: bodySchema })),
});

export const postSchema = singlePostSchema.extend({
  /** Null if the message was deleted, and absent if Discord did not look it up. */
  referenced_message: singlePostSchema.nullish().catch(undefined),
});

export type DiscordPost = z.infer<typeof postSchema>;
