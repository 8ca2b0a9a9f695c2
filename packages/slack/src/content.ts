import { clip, splitMarkdown, type Button, type Message, type FooterItem, type Step } from "@jumpseat/core";
import type { ActionsBlock, ContextBlock, KnownBlock } from "@slack/web-api";
import { slackErrorCode } from "./client.ts";
import { escapeMentions, escapeMrkdwn } from "./text.ts";

export interface SlackContent {
  /** What notifications and screen readers get. */
  text: string;
  blocks: KnownBlock[];
}

/** Whose message it is: the run that its buttons belong to, and the user that `notify` names. */
export interface SlackMessageOwner {
  runId?: string;
  user?: string;
}

export const STEPS_BLOCK = "steps";
const STEP_ICONS: Record<Step["state"], string> = { running: "◌", done: "✓", failed: "✗" };
const TOO_COMPLEX_ERRORS = new Set(["invalid_blocks", "msg_blocks_too_long", "msg_blocks_too_many", "msg_too_long"]);

export function contentOf(message: Message, owner: SlackMessageOwner = {}): SlackContent {
  return buildContent(message, owner, message.text ? [{ type: "markdown", text: message.text }] : []);
}

/** Slack turns Markdown into blocks of its own and refuses the message if they are too many. Plain text always fits. */
export function sendWithPlainTextFallback<T>(
  message: Message,
  owner: SlackMessageOwner,
  send: (content: SlackContent) => Promise<T>,
): Promise<T> {
  return send(contentOf(message, owner)).catch((error: unknown) => {
    if (!TOO_COMPLEX_ERRORS.has(slackErrorCode(error) ?? "")) throw error;
    const sections = splitMarkdown(message.text, 3000).map((text): KnownBlock => ({
      type: "section",
      text: { type: "plain_text", text },
    }));
    return send(buildContent(message, owner, sections));
  });
}

function buildContent(
  { text, footer, steps = [], buttons = [], notify }: Message,
  owner: SlackMessageOwner,
  body: KnownBlock[],
): SlackContent {
  const mention = notify && owner.user ? [`<@${owner.user}>`] : [];
  const notes = [...mention, ...footer.map(mrkdwn)];
  const summary = text ? escapeMrkdwn(clip(text, 600)) : footer.map((note) => escapeFooterText(note.text)).join(" · ");
  const blocks = [...body];
  if (steps.length > 0) blocks.push(stepsBlock(steps));
  if (notes.length > 0) blocks.push(context(notes));
  if (buttons.length > 0) blocks.push(buttonsBlock(buttons, owner));
  return { text: [...mention, summary].join(" "), blocks };
}

export function footerBlock(footer: FooterItem[]): ContextBlock {
  return context(footer.map(mrkdwn));
}

export function buttonsBlock(buttons: Button[], { runId = "" }: SlackMessageOwner): ActionsBlock {
  return {
    type: "actions",
    elements: buttons.map(({ label, action, tone }, index) => ({
      type: "button",
      text: { type: "plain_text", text: clip(label, 75) },
      action_id: `press_${index}`,
      value: `${runId} ${action}`,
      style: tone,
    })),
  };
}

/** The reverse of a button's `value`. */
export function parseButtonValue(value: string): { runId: string; action: string } | undefined {
  const [, runId, action] = /^(\S+) (.+)$/s.exec(value) ?? [];
  return runId && action ? { runId, action } : undefined;
}

export function stepTitle({ label }: Step): string {
  return clip(escapeMentions(label.replace(/\s+/g, " ").trim()), 200) || "…";
}

/** Plain text, since a label may hold a pattern such as `*.ts`. */
function stepsBlock(steps: Step[]): ContextBlock {
  const text = steps.map((step) => `${STEP_ICONS[step.state]} ${stepTitle(step)}`).join("\n");
  return { type: "context", block_id: STEPS_BLOCK, elements: [{ type: "plain_text", emoji: false, text }] };
}

function context(notes: string[]): ContextBlock {
  return { type: "context", elements: [{ type: "mrkdwn", verbatim: true, text: notes.join(" · ") }] };
}

function mrkdwn({ text, url }: FooterItem): string {
  return url ? `<${escapeMrkdwn(url).replaceAll("|", "%7C")}|${escapeFooterText(text)}>` : escapeFooterText(text);
}

function escapeFooterText(text: string): string {
  return escapeMrkdwn(escapeMentions(clip(text, 200)));
}
