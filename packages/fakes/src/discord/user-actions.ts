import { app, idOf } from "./app.ts";
import { fillIn } from "./commands.ts";
import type { DiscordAttachment } from "./files.ts";
import { CHANNEL, type GuildChannel, type DiscordMessage } from "./guild.ts";
import { INTERACTION } from "./interactions.ts";
import type { FakeDiscordParts } from "./rest.ts";
import { attachmentJson, messageJson } from "./payloads.ts";

export interface DiscordSendResult {
  /** An interaction was answered within its 3 s, or a message had a connection to go to. */
  acknowledged: boolean;
  channel: string;
  /** Where the answer belongs: the root's id, which is its thread's, or the thread or direct channel that was spoken in. */
  ts?: string;
  /** The person's message, or the public answer to their command. */
  id?: string;
}

/** A user or a channel is given by its id, or by any name, such as `U2` or `C10`, that `idOf` turns into one. */
export interface DiscordSender {
  /** Default: U1. */
  user?: string;
  /** Default: C1. */
  channel?: string;
  /** A thread's id, or that of a message to start one on. */
  thread?: string;
  /** In the user's direct messages with the bot. */
  direct?: boolean;
  files?: DiscordAttachment[];
}

/** What people do in Discord. */
export interface DiscordUserActions {
  /** Rejects what is not registered, as Discord's client would. */
  command: (text: string, from?: DiscordSender) => Promise<DiscordSendResult>;
  /** The choices for the field `option`, by default the subcommand's first, as `text` has it so far. */
  autocomplete: (
    text: string,
    from?: DiscordSender & { option?: string },
  ) => Promise<{ name: string; value: string }[]>;
  mention: (text: string, from?: DiscordSender) => Promise<DiscordSendResult>;
  message: (text: string, from?: DiscordSender) => Promise<DiscordSendResult>;
  directMessage: (text: string, from?: Pick<DiscordSender, "user" | "files">) => Promise<DiscordSendResult>;
  /** Rejects if the message has no button with that label. */
  press: (message: DiscordMessage, label: string, from?: Pick<DiscordSender, "user">) => Promise<DiscordSendResult>;
}

export function userActions({ guild, gateway, interactions, files, commands }: FakeDiscordParts): DiscordUserActions {
  function locate({ user: name = "U1", channel = "C1", thread, direct }: DiscordSender = {}) {
    const user = idOf(name);
    if (user !== name && !guild.names.has(user)) guild.names.set(user, name.toLowerCase());
    if (direct) return { user, place: guild.directWith(user) };
    if (!thread) return { user, place: guild.named(channel) };
    const parent = guild.messages.find(({ id }) => id === thread)?.channel ?? guild.named(channel).id;
    return { user, place: guild.add({ id: idOf(thread), type: CHANNEL.thread, name: "thread", parent }) };
  }

  function delivery(acknowledged: boolean, place: GuildChannel, id?: string): DiscordSendResult {
    return { acknowledged, channel: place.parent ?? place.id, ts: place.type === CHANNEL.text ? id : place.id, id };
  }

  const message: DiscordUserActions["message"] = (content, from) => {
    const { user, place } = locate(from);
    const attached = from?.files?.map((file) => files.host(place.id, file));
    place.archived = false;
    const { id } = guild.post({ channel: place.id, user, files: attached }, { content });
    return Promise.resolve(delivery(gateway.connections > 0, place, id));
  };

  return {
    message,
    mention: (text, from) => message(`<@${app.id}> ${text}`, from),
    directMessage: (text, from) => message(text, { ...from, direct: true }),

    async command(text, from) {
      const { user, place } = locate(from);
      const [file] = from?.files ?? [];
      const resolved = file && { attachments: { 1: attachmentJson(files.host(place.id, file), 0) } };
      const data = { ...fillIn(commands, text, undefined, !!file), id: app.id, resolved };
      const { answer, original } = await interactions.send(INTERACTION.command, user, place, { data });
      return delivery(!!answer, place, original?.id);
    },

    async autocomplete(text, from) {
      const { user, place } = locate(from);
      const data = { ...fillIn(commands, text, from?.option ?? ""), id: app.id };
      const { answer } = await interactions.send(INTERACTION.autocomplete, user, place, { data });
      if (answer?.type !== 8) throw new Error("No choices came within 3 s.");
      return answer.data.choices;
    },

    async press(pressed, label, from) {
      const { user, place } = locate({ ...from, channel: pressed.channel });
      const button = pressed.rows.flatMap((row) => row.components).find((one) => one.label === label);
      if (!button || pressed.deleted)
        throw new Error(`The message has no button "${label}", only [${pressed.buttons.join(", ")}].`);
      const fields = {
        data: { component_type: 2, custom_id: button.custom_id },
        message: messageJson(guild, pressed, true),
      };
      const { answer } = await interactions.send(INTERACTION.press, user, place, fields);
      return delivery(!!answer, place);
    },
  };
}
