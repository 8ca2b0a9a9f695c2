import { OPTIONS, type Place, type PlacedRequest, type ButtonPress } from "@jumpseat/core";
import { ApplicationCommandOptionType as OptionType, InteractionType } from "discord-api-types/v10";
import { z } from "zod";
import { COMMAND, MESSAGE_COMMAND } from "../setup/commands.ts";
import { parseCustomId } from "../content.ts";
import { fromDiscord, withUsers, type NameLookup } from "../messages/markup.ts";
import { attachmentSchema, postSchema, userSchema } from "../messages/schemas.ts";
import { channelSchema, placeOf, requesterOf } from "./places.ts";

const common = {
  id: z.string(),
  application_id: z.string(),
  token: z.string(),
  guild_id: z.string().optional(),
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
    resolved: z
      .object({
        attachments: z.record(z.string(), attachmentSchema).optional(),
        users: z.record(z.string(), userSchema).optional(),
      })
      .optional(),
  }),
});

const buttonInteractionSchema = z.object({
  ...common,
  type: z.literal(InteractionType.MessageComponent),
  data: z.object({ custom_id: z.string() }),
});

const messageCommandInteractionSchema = z.object({
  ...common,
  type: z.literal(InteractionType.ApplicationCommand),
  data: z.object({
    name: z.literal(MESSAGE_COMMAND),
    target_id: z.string(),
    resolved: z.object({ messages: z.record(z.string(), postSchema) }),
  }),
});

const modalInteractionSchema = z.object({
  ...common,
  type: z.literal(InteractionType.ModalSubmit),
  data: z.object({
    custom_id: z.string(),
    components: z.tuple([z.object({ component: z.object({ value: z.string().nullish() }) })]),
  }),
});

export const interactionSchema = z.union([
  commandInteractionSchema,
  buttonInteractionSchema,
  messageCommandInteractionSchema,
  modalInteractionSchema,
]);
export type DiscordInteraction = z.infer<typeof interactionSchema>;
export type CommandInteraction = z.infer<typeof commandInteractionSchema>;
export type ButtonInteraction = z.infer<typeof buttonInteractionSchema>;
export type MessageCommandInteraction = z.infer<typeof messageCommandInteractionSchema>;
export type ModalInteraction = z.infer<typeof modalInteractionSchema>;

export function isMessageCommand(interaction: DiscordInteraction): interaction is MessageCommandInteraction {
  return "target_id" in interaction.data;
}

export function interactionSource(
  { id, application_id: application, token, channel, member, user = member?.user }: DiscordInteraction,
  bot: string,
): Pick<PlacedRequest, "key" | "requester" | "place"> {
  if (!user) throw new Error("An interaction came from nobody");
  const place = placeOf(channel, { bot, post: id, application, token });
  return { key: `discord:interaction:${id}`, requester: requesterOf(user), place };
}

/** Converts a slash command's fields back into command text, so that all platforms share one command parser. */
export function commandRequest(interaction: CommandInteraction, bot: string, names: NameLookup): PlacedRequest {
  const { options, resolved } = interaction.data;
  const [{ name, options: fields }] = options;
  const words = fields.filter((field) => field.type === OptionType.String && !(field.name in OPTIONS));
  const flags = fields
    .filter((field) => field.name in OPTIONS && field.value)
    .map((field) => (field.value === true ? `--${field.name}` : `--${field.name} ${String(field.value).trim()}`));
  const known = withUsers(names, Object.values(resolved?.users ?? {}));
  const attachments = Object.values(resolved?.attachments ?? {});
  return {
    ...interactionSource(interaction, bot),
    text: [name, ...words.map(({ value }) => fromDiscord(String(value), known)), ...flags].join(" "),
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
