import { randomUUID } from "node:crypto";
import { app } from "./app.ts";
import { buttonsIn } from "./content.ts";
import type { Acknowledgement, FakeSlackEnvelope } from "./envelope.ts";
import type { SlackFileHost, SlackAttachment } from "./files.ts";
import { directChannel, toWire } from "./method.ts";
import { sharedMessage, shortcutPayload, submissionPayload } from "./payloads.ts";
import type { ResponseUrls } from "./responses.ts";
import type { SlackMessage, SlackState } from "./workspace.ts";

export interface SlackSendResult extends Acknowledgement {
  /** From sending until the acknowledgement, or until Slack gave up. */
  ms: number;
  /** The person's message. A command has none. */
  ts?: string;
  channel: string;
  /** Sends the same payload again, by default as the next retry. */
  redeliver: (retry?: number) => Promise<SlackSendResult>;
}

export interface SlackSender {
  /** Default: U1. */
  user?: string;
  /** Default: C1. */
  channel?: string;
  thread?: string;
  /** Marks the message as another app's. */
  botId?: string;
  files?: SlackAttachment[];
  /** More fields of the message, in the API's format, such as `blocks`, `attachments` or `username`. */
  extra?: Record<string, unknown>;
  /** The ts of a message that this one forwards. */
  forward?: string;
}

interface SlackEvent {
  type: string;
  channel?: string;
  ts?: string;
  [field: string]: unknown;
}

/** Simulates what users do in Slack. Text is sent unchanged, so the caller must apply Slack's escaping. */
export interface SlackUserActions {
  command: (text: string, from?: Pick<SlackSender, "user" | "channel">) => Promise<SlackSendResult>;
  mention: (text: string, from?: SlackSender) => Promise<SlackSendResult>;
  message: (text: string, from?: SlackSender) => Promise<SlackSendResult>;
  directMessage: (text: string, from?: Omit<SlackSender, "channel" | "botId">) => Promise<SlackSendResult>;
  /** Throws if the message has no button with that label. */
  press: (message: SlackMessage, label: string, from?: Pick<SlackSender, "user">) => Promise<SlackSendResult>;
  /** Edits a person's message. Slack sends `message_changed`, and `app_mention` if the new text mentions the bot. */
  edit: (ts: string, text: string) => Promise<SlackSendResult>;
  /** Uses the message shortcut with this `callback_id` on a message. */
  shortcut: (callbackId: string, ts: string, from?: Pick<SlackSender, "user">) => Promise<SlackSendResult>;
  /** Types into the user's open modal and submits it. The modal stays open if the app answers with errors. */
  submitModal: (text: string, from?: Pick<SlackSender, "user">) => Promise<SlackSendResult>;
  /** Sends any event, and stores no message. */
  event: (event: SlackEvent, options?: { eventId?: string; retry?: number }) => Promise<SlackSendResult>;
}

interface UserActionDeps {
  url: string;
  workspace: SlackState;
  responses: ResponseUrls;
  files: SlackFileHost;
  send: (envelope: FakeSlackEnvelope) => Promise<Acknowledgement>;
}

/** The result for a message in a conversation that the bot is not in, of which Slack sends it no event. */
function notSent(channel: string, ts: string): SlackSendResult {
  return { acknowledged: false, ms: 0, channel, ts, redeliver: () => Promise.resolve(notSent(channel, ts)) };
}

export function userActions({ url, workspace, responses, files, send }: UserActionDeps): SlackUserActions {
  async function deliver(
    envelope: FakeSlackEnvelope,
    target: { channel: string; ts?: string },
    onAnswer?: (body: unknown) => void,
  ): Promise<SlackSendResult> {
    const start = performance.now();
    const ack = await send(envelope);
    const ms = performance.now() - start;
    if (ack.body !== undefined) onAnswer?.(ack.body);
    const redeliver = (retry = envelope.retry + 1) => deliver({ ...envelope, retry }, target, onAnswer);
    return { ...ack, ...target, ms, redeliver };
  }

  function kindOf(channel: string) {
    if (channel.startsWith("D")) return { type: "im", name: "directmessage" };
    const { name } = workspace.channel(channel) ?? {};
    if (name?.startsWith("mpdm-")) return { type: "mpim", name };
    if (workspace.channel(channel)?.private) return { type: "group", name: "privategroup" };
    return { type: "channel", name: channel.toLowerCase() };
  }

  const command: SlackUserActions["command"] = (text, { user = "U1", channel = "C1" } = {}) => {
    const payload = {
      team_id: app.team,
      api_app_id: app.id,
      channel_id: channel,
      channel_name: kindOf(channel).name,
      user_id: user,
      user_name: workspace.nameOf(user),
      command: app.command,
      text,
      is_enterprise_install: "false",
      trigger_id: randomUUID(),
      response_url: responses.newUrl(url, { user, channel }),
    };
    return deliver({ type: "slash_commands", payload, retry: 0 }, { channel }, (body) => {
      responses.show({ user, channel }, body);
    });
  };

  const press: SlackUserActions["press"] = (message, label, { user = "U1" } = {}) => {
    const { channel, ts, thread } = message;
    const button = buttonsIn(message.deleted ? [] : message.blocks).find(({ text }) => text.text === label);
    if (!button) throw new Error(`The message has no button "${label}", only [${message.buttons.join(", ")}].`);
    const payload = {
      type: "block_actions",
      api_app_id: app.id,
      team: { id: app.team },
      user: { id: user, username: workspace.nameOf(user), team_id: app.team },
      channel: { id: channel, name: kindOf(channel).name },
      container: { type: "message", channel_id: channel, message_ts: ts, thread_ts: thread, is_ephemeral: false },
      message: toWire(message),
      actions: [{ ...button, action_ts: workspace.nextTs() }],
      trigger_id: randomUUID(),
      response_url: responses.newUrl(url, { user, channel }),
    };
    return deliver({ type: "interactive", payload, retry: 0 }, { channel });
  };

  const event: SlackUserActions["event"] = (event, { eventId = `Ev${randomUUID()}`, retry = 0 } = {}) => {
    const { channel = "", ts } = event;
    const payload = {
      type: "event_callback",
      team_id: app.team,
      api_app_id: app.id,
      event,
      event_id: eventId,
      event_time: Math.floor(Date.now() / 1000),
      authorizations: [{ team_id: app.team, user_id: app.botUserId, is_bot: true, is_enterprise_install: false }],
      is_ext_shared_channel: workspace.channel(channel)?.shared ?? false,
    };
    return deliver({ type: "events_api", payload, retry }, { channel, ts });
  };

  function existing(ts: string): SlackMessage {
    const message = workspace.find(ts);
    if (!message) throw new Error(`The fake Slack has no message ${ts}.`);
    return message;
  }

  const edit: SlackUserActions["edit"] = async (ts, text) => {
    const message = existing(ts);
    const { channel, user } = message;
    const [previous, now] = [toWire(message), workspace.nextTs()];
    message.extra = { ...message.extra, edited: { user, ts: now } };
    workspace.write(message, { text, blocks: [] });
    const change = { subtype: "message_changed", hidden: true, message: toWire(message), previous_message: previous };
    const sent = await event({ type: "message", channel, ts: now, ...change });
    return text.includes(`<@${app.botUserId}>`) ? event({ ...toWire(message), type: "app_mention", channel }) : sent;
  };

  const shortcut: SlackUserActions["shortcut"] = (callbackId, ts, { user = "U1" } = {}) => {
    const message = existing(ts);
    const { channel } = message;
    const payload = {
      ...shortcutPayload(workspace, user, callbackId, message),
      channel: { id: channel, name: kindOf(channel).name },
      response_url: responses.newUrl(url, { user, channel }),
    };
    return deliver({ type: "interactive", payload, retry: 0 }, { channel, ts });
  };

  const submitModal: SlackUserActions["submitModal"] = async (text, { user = "U1" } = {}) => {
    const payload = submissionPayload(workspace, user, text);
    const sent = await deliver({ type: "interactive", payload, retry: 0 }, { channel: "" });
    if (sent.acknowledged && !sent.body) workspace.modals.delete(user);
    return sent;
  };

  function say(type: "message" | "app_mention", text: string, from: SlackSender = {}) {
    const { user = "U1", channel = "C1", thread, botId } = from;
    const attached = from.files?.map((file) => files.host(file));
    const forward = from.forward && { attachments: [sharedMessage(workspace, existing(from.forward))] };
    const extra = { ...from.extra, ...forward };
    const message = workspace.post({ channel, thread, user, botId, files: attached, extra }, { text, blocks: [] });
    const kind = type === "message" && { channel_type: kindOf(channel).type, subtype: attached && "file_share" };
    if (!workspace.channel(channel)?.member) return Promise.resolve(notSent(channel, message.ts));
    return event({ ...toWire(message), ...kind, type, channel, event_ts: message.ts });
  }

  return {
    command,
    edit,
    event,
    press,
    shortcut,
    submitModal,
    mention: (text, from) => say("app_mention", `<@${app.botUserId}> ${text}`, from),
    message: (text, from) => say("message", text, from),
    directMessage: (text, { user = "U1", ...from } = {}) =>
      say("message", text, { ...from, user, channel: directChannel(user) }),
  };
}
