import { clip, type Button, type Message, type FooterItem, type Step } from "@jumpseat/core";
import type { ActionsBlock, ContextBlock, KnownBlock, RichTextBlock } from "@slack/web-api";
import { slackErrorCode } from "./client.ts";
import { mrkdwnSections } from "./mrkdwn.ts";
import { escapeMentions, escapeMrkdwn, mrkdwnLink } from "./text.ts";

export interface SlackContent {
  /** The fallback text for notifications and screen readers. */
  text: string;
  blocks: KnownBlock[];
}

/** The run that a message's buttons belong to, and the user to mention when the message has `notify` set. */
export interface SlackMessageOwner {
  runId?: string;
  user?: string;
}

export const STEPS_BLOCK = "steps";
const STEP_ICONS: Record<Step["state"], string> = { running: "◌", done: "✓", failed: "✗" };
const TOO_COMPLEX_ERRORS = new Set(["invalid_blocks", "msg_blocks_too_long", "msg_blocks_too_many", "msg_too_long"]);

/** Renders a message as Slack blocks. */
export function contentOf(message: Message, owner: SlackMessageOwner = {}): SlackContent {
  return buildContent(message, owner, message.text ? [{ type: "markdown", text: message.text }] : []);
}

/** Renders a message for a `response_url` or an acknowledgement, where Slack is reported to fail on Markdown blocks. */
export function responseContentOf(message: Message, owner: SlackMessageOwner = {}): SlackContent {
  return buildContent(message, owner, mrkdwnSections(message.text));
}

/**
 * Sends a message as Markdown, and again as plain text if Slack rejects it. Slack expands Markdown into blocks and
 * rejects a message that yields too many. Plain text always fits.
 */
export function sendWithPlainTextFallback<T>(
  message: Message,
  owner: SlackMessageOwner,
  send: (content: SlackContent) => Promise<T>,
): Promise<T> {
  return send(contentOf(message, owner)).catch((error: unknown) => {
    const code = slackErrorCode(error) ?? "";
    if (!TOO_COMPLEX_ERRORS.has(code) && code !== "block_mismatch") throw error;
    return send(buildContent(message, owner, [plainRichText(message.text)]));
  });
}

/** Slack stores Markdown as rich text, and refuses an edit that replaces rich text with other kinds of block. */
function plainRichText(text: string): RichTextBlock {
  return {
    type: "rich_text",
    elements: [{ type: "rich_text_section", elements: [{ type: "text", text: text || "…" }] }],
  };
}

function buildContent(
  { text, footer, steps = [], buttons = [], notify }: Message,
  owner: SlackMessageOwner,
  body: KnownBlock[],
): SlackContent {
  const mention = notify && owner.user ? [`<@${owner.user}>`] : [];
  const footerParts = [...mention, ...footer.map(mrkdwn)];
  const summary = text ? escapeMrkdwn(clip(text, 600)) : footer.map((note) => escapeFooterText(note.text)).join(" · ");
  const blocks = [...body];
  if (steps.length > 0) blocks.push(stepsBlock(steps));
  if (footerParts.length > 0) blocks.push(context(footerParts));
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

/** Parses the run id and action out of a button's `value`. */
export function parseButtonValue(value: string): { runId: string; action: string } | undefined {
  const [, runId, action] = /^(\S+) (.+)$/s.exec(value) ?? [];
  return runId && action ? { runId, action } : undefined;
}

export function stepTitle({ label }: Step): string {
  return clip(escapeMentions(label.replace(/\s+/g, " ").trim()), 200) || "…";
}

/** Renders steps as plain text, because a label can contain formatting characters, as in `*.ts`. */
function stepsBlock(steps: Step[]): ContextBlock {
  const text = steps.map((step) => `${STEP_ICONS[step.state]} ${stepTitle(step)}`).join("\n");
  return { type: "context", block_id: STEPS_BLOCK, elements: [{ type: "plain_text", emoji: false, text }] };
}

function context(footerParts: string[]): ContextBlock {
  return { type: "context", elements: [{ type: "mrkdwn", verbatim: true, text: footerParts.join(" · ") }] };
}

function mrkdwn({ text, url }: FooterItem): string {
  return url ? mrkdwnLink(url, escapeFooterText(text)) : escapeFooterText(text);
}

function escapeFooterText(text: string): string {
  return escapeMrkdwn(escapeMentions(clip(text, 200)));
}
