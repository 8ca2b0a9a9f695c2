import { randomUUID } from "node:crypto";
import { app } from "./app.ts";
import { toWire } from "./method.ts";
import type { SlackMessage, SlackState } from "./workspace.ts";

const TRIGGER_MS = 3000;

/** The item of `attachments` that holds a forwarded message. */
export function sharedMessage(workspace: SlackState, message: SlackMessage): object {
  const { channel, ts, user, fallback: text, files } = message;
  const { blocks } = toWire(message);
  return {
    is_share: true,
    is_msg_unfurl: true,
    author_id: user,
    author_name: workspace.nameOf(user),
    channel_id: channel,
    ts,
    from_url: `https://stand-in.slack.com/archives/${channel}/p${ts.replace(".", "")}`,
    text,
    files,
    message_blocks: blocks ? [{ team: app.team, channel, ts, message: { blocks } }] : undefined,
    fallback: `${workspace.nameOf(user)}: ${text}`,
    footer: "Slack Conversation",
  };
}

function interaction(workspace: SlackState, user: string): object {
  const trigger = randomUUID();
  workspace.triggers.set(trigger, { user, expires: Date.now() + TRIGGER_MS });
  return {
    api_app_id: app.id,
    team: { id: app.team },
    user: { id: user, username: workspace.nameOf(user), team_id: app.team },
    trigger_id: trigger,
  };
}

export function shortcutPayload(
  workspace: SlackState,
  user: string,
  callbackId: string,
  message: SlackMessage,
): object {
  return {
    ...interaction(workspace, user),
    type: "message_action",
    callback_id: callbackId,
    action_ts: workspace.nextTs(),
    message_ts: message.ts,
    message: toWire(message),
  };
}

/** The submission of a user's open modal, with `value` typed into its input. */
export function submissionPayload(workspace: SlackState, user: string, value: string): Record<string, unknown> {
  const modal = workspace.modals.get(user);
  const { block_id: block, element } = modal?.blocks.find(({ type }) => type === "input") ?? {};
  if (!block || !element) throw new Error(`${user} has no open modal with an input.`);
  const values = { [block]: { [element.action_id]: { type: element.type, value } } };
  return { ...interaction(workspace, user), type: "view_submission", view: { ...modal, state: { values } } };
}
