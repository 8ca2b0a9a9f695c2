import { app, idOf } from "./app.ts";
import { fillIn } from "./commands.ts";
import type { DiscordAttachment } from "./files.ts";
import { CHANNEL, type GuildChannel, type DiscordMessage } from "./guild.ts";
import { INTERACTION } from "./interactions.ts";
import type { FakeDiscordParts } from "./rest.ts";
import { attachmentJson, messageJson } from "./payloads.ts";

export interface DiscordSendResult {
  /** For an interaction, whether it was answered within 3 s. For a message, whether any client was connected. */
  acknowledged: boolean;
  channel: string;
  /**
   * The id of the thread or direct channel in which to expect the reply. In a text channel it is the root message's id,
   * which Discord also gives to a thread started on that message.
   */
  ts?: string;
  /** The person's message, or the public answer to their command. */
  id?: string;
}

/** Who sends something, and where. Users and channels are given by id, or by a test name such as `U2` or `C10`. */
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

/** Simulates what users do in Discord. */
export interface DiscordUserActions {
  /** Sends `/copilot <text>`. Rejects a subcommand or option that is not registered, as Discord's client would. */
  command: (text: string, from?: DiscordSender) => Promise<DiscordSendResult>;
  /** Requests autocomplete choices for partly typed `text`. `option` is the focused field, by default the first. */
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
    if (direct) return { user, target: guild.directWith(user) };
    if (!thread) return { user, target: guild.named(channel) };
    const parent = guild.messages.find(({ id }) => id === thread)?.channel ?? guild.named(channel).id;
    return { user, target: guild.add({ id: idOf(thread), type: CHANNEL.thread, name: "thread", parent }) };
  }

  function delivery(acknowledged: boolean, target: GuildChannel, id?: string): DiscordSendResult {
    return { acknowledged, channel: target.parent ?? target.id, ts: target.type === CHANNEL.text ? id : target.id, id };
  }

  const message: DiscordUserActions["message"] = (content, from) => {
    const { user, target } = locate(from);
    const attached = from?.files?.map((file) => files.host(target.id, file));
    target.archived = false;
    const { id } = guild.post({ channel: target.id, user, files: attached }, { content });
    return Promise.resolve(delivery(gateway.connections > 0, target, id));
  };

  return {
    message,
    mention: (text, from) => message(`<@${app.id}> ${text}`, from),
    directMessage: (text, from) => message(text, { ...from, direct: true }),

    async command(text, from) {
      const { user, target } = locate(from);
      const [file] = from?.files ?? [];
      const resolved = file && { attachments: { 1: attachmentJson(files.host(target.id, file), 0) } };
      const data = { ...fillIn(commands, text, undefined, !!file), id: app.id, resolved };
      const { answer, original } = await interactions.send(INTERACTION.command, user, target, { data });
      return delivery(!!answer, target, original?.id);
    },

    async autocomplete(text, from) {
      const { user, target } = locate(from);
      const data = { ...fillIn(commands, text, from?.option ?? ""), id: app.id };
      const { answer } = await interactions.send(INTERACTION.autocomplete, user, target, { data });
      if (answer?.type !== 8) throw new Error("No choices came within 3 s.");
      return answer.data.choices;
    },

    async press(pressed, label, from) {
      const { user, target } = locate({ ...from, channel: pressed.channel });
      const button = pressed.rows.flatMap((row) => row.components).find((one) => one.label === label);
      if (!button || pressed.deleted)
        throw new Error(`The message has no button "${label}", only [${pressed.buttons.join(", ")}].`);
      const fields = {
        data: { component_type: 2, custom_id: button.custom_id },
        message: messageJson(guild, pressed, true),
      };
      const { answer } = await interactions.send(INTERACTION.press, user, target, fields);
      return delivery(!!answer, target);
    },
  };
}
