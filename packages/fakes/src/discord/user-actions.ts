import { app, idOf, nextId } from "./app.ts";
import { fillIn } from "./commands.ts";
import type { DiscordAttachment } from "./files.ts";
import { CHANNEL, type GuildChannel, type DiscordMessage, type DiscordRichContent } from "./guild.ts";
import { INTERACTION } from "./interactions.ts";
import { fillInModal, type DiscordModal } from "./modals.ts";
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
  /** The id of the message to reply to. */
  replyTo?: string;
  /** The previews of the message's links, if Discord has them cached. */
  embeds?: object[];
  /** How long ago the message was posted. */
  ageMs?: number;
}

interface OpenModal extends DiscordModal {
  submit: (text: string) => Promise<DiscordSendResult>;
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
  /** Starts a post in a forum. Its first message has the same id as its thread. */
  forumPost: (forum: string, title: string, text: string, from?: DiscordSender) => Promise<DiscordSendResult>;
  /** Forwards a message. A comment is not part of a forward: Discord's client sends it as the next message. */
  forward: (id: string, from?: DiscordSender) => Promise<DiscordSendResult>;
  /** Posts through a webhook, as a monitoring service does. `user` is the webhook's name. */
  alert: (content: DiscordRichContent & { text?: string }, from?: DiscordSender) => Promise<DiscordSendResult>;
  /** Changes a message's text, as its author. */
  edit: (id: string, text: string) => void;
  /** Adds link previews to a message. Discord sends an update for this, but does not mark the message as edited. */
  unfurl: (id: string, embeds: object[]) => void;
  /** Chooses a command from a message's Apps menu. Resolves to the modal that it opens, if it opens one. */
  messageCommand: (name: string, id: string, from?: Pick<DiscordSender, "user">) => Promise<OpenModal | undefined>;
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

  function post(content: string, from: DiscordSender = {}, extras: Partial<DiscordMessage> = {}) {
    const { user, target } = locate(from);
    const { embeds, ageMs } = from;
    const attached = from.files?.map((file) => files.host(target.id, file));
    const replyTo = from.replyTo ? guild.find(target.id, from.replyTo) : undefined;
    target.archived = false;
    const { id } = guild.post(
      { channel: target.id, user, files: attached, replyTo, embeds, ageMs, ...extras },
      { content },
    );
    return Promise.resolve(delivery(gateway.connections > 0, target, id));
  }

  const message: DiscordUserActions["message"] = (content, from) => post(content, from);

  return {
    message,
    forward: (id, from) => post("", from, { forward: { ...guild.byId(id) } }),
    edit: (id, content) => guild.edit(guild.byId(id), { content }),
    unfurl: (id, embeds) => guild.onMessage?.("MESSAGE_UPDATE", Object.assign(guild.byId(id), { embeds })),
    mention: (text, from) => message(`<@${app.id}> ${text}`, from),
    directMessage: (text, from) => message(text, { ...from, direct: true }),

    forumPost(forum, name, text, from) {
      const { id } = guild.add({ id: nextId(), type: CHANNEL.thread, name, parent: idOf(forum) });
      return post(text, { ...from, thread: id }, { id });
    },

    alert({ text = "", ...rich }, from) {
      if (rich.layout && (text || rich.embeds)) throw new Error("A message made of components has no text or embeds.");
      return post(text, { user: "Alerts", ...from }, { ...rich, webhook: true });
    },

    async messageCommand(name, id, from) {
      if (!commands.some((command) => command.type === 3 && command.name === name))
        throw new Error(`The Apps menu has no "${name}".`);
      const chosen = guild.byId(id);
      const { user, target } = locate({ ...from, channel: chosen.channel });
      // The chosen message is readable even without the Message Content intent.
      const resolved = { messages: { [id]: messageJson(guild, chosen, true, true) } };
      const data = { id: app.id, type: 3, name, target_id: id, resolved };
      const { answer } = await interactions.send(INTERACTION.command, user, target, { data });
      if (answer?.type !== 9) return undefined;
      return {
        ...answer.data,
        async submit(text) {
          const sent = await interactions.send(INTERACTION.modal, user, target, {
            data: fillInModal(answer.data, text),
          });
          return delivery(!!sent.answer, target, id);
        },
      };
    },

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
