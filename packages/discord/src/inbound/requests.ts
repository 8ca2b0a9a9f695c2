import { OPTIONS, type Place, type PlacedRequest, type ButtonPress, type Requester } from "@jumpseat/core";
import { ApplicationCommandOptionType as OptionType, ChannelType, InteractionType } from "discord-api-types/v10";
import { z } from "zod";
import { COMMAND } from "../setup/commands.ts";
import { parseCustomId } from "../content.ts";
import { attachmentSchema, fromDiscord, userSchema, type DiscordPost, type DiscordUser } from "../text.ts";

const THREADS: number[] = [ChannelType.PublicThread, ChannelType.PrivateThread, ChannelType.AnnouncementThread];
const WITH_THREADS: number[] = [ChannelType.GuildText, ChannelType.GuildAnnouncement];
const DIRECT: number = ChannelType.DM;

export const channelSchema = z.object({ id: z.string(), type: z.number(), parent_id: z.string().nullish() });
export type DiscordChannel = z.infer<typeof channelSchema>;

const common = {
  id: z.string(),
  application_id: z.string(),
  token: z.string(),
  channel: channelSchema,
  user: userSchema.optional(),
  member: z.object({ user: userSchema }).optional(),
};

const filledOptionSchema = z.object({
  name: z.string(),
  type: z.enum(OptionType),
  value: z.union([z.string(), z.boolean()]),
  focused: z.boolean().optional(),
});

const commandInteractionSchema = z.object({
  ...common,
  type: z.literal([InteractionType.ApplicationCommand, InteractionType.ApplicationCommandAutocomplete]),
  data: z.object({
    name: z.literal(COMMAND),
    options: z.tuple([z.object({ name: z.string(), options: z.array(filledOptionSchema).default([]) })]),
    resolved: z.object({ attachments: z.record(z.string(), attachmentSchema).optional() }).optional(),
  }),
});

const buttonInteractionSchema = z.object({
  ...common,
  type: z.literal(InteractionType.MessageComponent),
  data: z.object({ custom_id: z.string() }),
});

export const interactionSchema = z.discriminatedUnion("type", [commandInteractionSchema, buttonInteractionSchema]);
export type DiscordInteraction = z.infer<typeof interactionSchema>;
export type CommandInteraction = z.infer<typeof commandInteractionSchema>;
export type ButtonInteraction = z.infer<typeof buttonInteractionSchema>;

/**
 * Decides where the answer goes. In a channel that supports threads it goes in a new thread, started on the message
 * `root` if one is given. Anywhere else it goes where the request was made.
 */
function placeOf({ id, type, parent_id: parent }: DiscordChannel, details: Place["details"], root?: string): Place {
  return {
    platform: "discord",
    // Only a thread's parent is a channel. The parent of anything else is a category.
    channel: THREADS.includes(type) && parent ? parent : id,
    thread: WITH_THREADS.includes(type) ? root : id,
    direct: type === DIRECT,
    details,
  };
}

function requesterOf({ id, name }: DiscordUser): Requester {
  return { id: `discord:${id}`, kind: "person", name };
}

function interactionSource(
  { id, application_id: application, token, channel, member, user = member?.user }: DiscordInteraction,
  bot: string,
) {
  if (!user) throw new Error("An interaction came from nobody");
  const place = placeOf(channel, { bot, post: id, application, token });
  return { key: `discord:interaction:${id}`, requester: requesterOf(user), place };
}

/** Converts a slash command's fields back into command text, so that all platforms share one command parser. */
export function commandRequest(interaction: CommandInteraction, bot: string): PlacedRequest {
  const { options, resolved } = interaction.data;
  const [{ name, options: fields }] = options;
  const words = fields.filter((field) => field.type === OptionType.String && !(field.name in OPTIONS));
  const flags = fields
    .filter((field) => field.name in OPTIONS && field.value)
    .map((field) => (field.value === true ? `--${field.name}` : `--${field.name} ${String(field.value).trim()}`));
  const attachments = Object.values(resolved?.attachments ?? {});
  return {
    ...interactionSource(interaction, bot),
    text: [name, ...words.map(({ value }) => fromDiscord(String(value))), ...flags].join(" "),
    ...(attachments.length > 0 && { attachments }),
  };
}

export function buttonPressOf(
  interaction: ButtonInteraction,
  bot: string,
): (ButtonPress & { place: Place }) | undefined {
  const pressed = parseCustomId(interaction.data.custom_id);
  return pressed && { ...pressed, ...interactionSource(interaction, bot) };
}

/**
 * The ids by which the bot can be mentioned. Discord's mention picker lists the bot's role under the same name as its
 * user.
 */
export interface BotMentionIds {
  user: string;
  role?: string;
}

export function mentionsBot({ mentions, mention_roles: roles }: DiscordPost, { user, role }: BotMentionIds): boolean {
  return mentions.some(({ id }) => id === user) || roles.some((id) => id === role);
}

/** Converts a mention, a direct message or a thread reply into a request. Returns undefined for any other message. */
export function messageRequest(
  post: DiscordPost,
  channel: DiscordChannel,
  bot: BotMentionIds,
): PlacedRequest | undefined {
  const { id, author, content, mentions, attachments } = post;
  const overheard = channel.type !== DIRECT && !mentionsBot(post, bot);
  // A message is empty when Discord withholds its content. One that starts by mentioning someone else is for them.
  const isForOthers = (!content && attachments.length === 0) || /^\s*<@/.test(content);
  if (overheard && (!THREADS.includes(channel.type) || isForOthers)) return undefined;
  const mention = new RegExp(
    `(?:^\\s*(?:hi|hey|hello)[\\s,]*)?<@(?:!?${bot.user}|&${bot.role ?? "-"})>[:,]?[ \\t]*`,
    "gi",
  );
  return {
    key: `discord:post:${id}`,
    requester: requesterOf(author),
    text: fromDiscord(content.replace(mention, ""), mentions),
    place: placeOf(channel, { bot: bot.user, post: id }, id),
    isMessage: true,
    ...(overheard && { overheard }),
    ...(attachments.length > 0 && { attachments }),
  };
}
