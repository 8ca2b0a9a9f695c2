import { clip, escapeMarkdown, inlineCode } from "@jumpseat/core";
import type { Button, Message, FooterItem, Request, Step } from "@jumpseat/core";
import { ButtonStyle, ComponentType, MessageFlags } from "discord-api-types/v10";
import { formatLink } from "./markdown.ts";

/** The run that a message's buttons belong to, and the user to mention when the message has `notify` set. */
export interface DiscordMessageOwner {
  runId?: string;
  user?: string;
}

interface ButtonRow {
  type: ComponentType;
  components: { type: ComponentType; style: ButtonStyle; label: string; custom_id: string }[];
}

export interface DiscordContent {
  content: string;
  components: ButtonRow[];
  allowed_mentions: { parse: []; users: string[] };
  flags: MessageFlags;
}

const MAX_LENGTH = 2000;
const PER_ROW = 5;
const MAX_ROWS = 5;
const STEP_ICONS: Record<Step["state"], string> = { running: "◌", done: "✓", failed: "✗" };
const STYLES = { primary: ButtonStyle.Primary, danger: ButtonStyle.Danger, plain: ButtonStyle.Secondary };

/**
 * Builds the request body for posting or editing a message. Every field is always set, because an edit resets
 * `allowed_mentions` and keeps the old buttons if `components` is left out.
 */
export function contentOf(message: Message, { runId = "", user }: DiscordMessageOwner = {}): DiscordContent {
  const notified = message.notify && user ? [user] : [];
  return {
    content: compose(message, notified),
    components: rowsOf(message.buttons ?? [], runId),
    allowed_mentions: { parse: [], users: notified },
    flags: MessageFlags.SuppressEmbeds,
  };
}

export function plainMessage(text: string): Message {
  return { text: clip(text, MAX_LENGTH), footer: [] };
}

/**
 * Builds a message that quotes a request and names its requester, for requests with no visible message of their own.
 */
export function requestEcho({ text, requester }: Request): Message {
  return { text: inlineCode(headline(text, 300)), footer: [{ text: `Asked by ${requester.name ?? requester.id}` }] };
}

/** Shortens a request's text to one line. An empty request runs `help`, so it is shown as that. */
export function headline(text: string, limit: number): string {
  return clip(text.replace(/\s+/g, " ").trim(), limit) || "help";
}

/**
 * Joins the text, steps and footer within Discord's length limit. The text is never shortened. To make room, this drops
 * the oldest steps, then the footer's links, and finally truncates the footer.
 */
function compose({ text, footer, steps = [] }: Message, notified: string[]): string {
  const mentions = notified.map((user) => `<@${user}>`);
  const join = (shown: Step[], footerParts: string[]): string => {
    const subtext = [...shown.map(stepLine), [...mentions, ...footerParts].join(" · ")].filter(Boolean);
    return [text, ...subtext.map((line) => `-# ${line}`)].filter(Boolean).join("\n");
  };
  const linked = footer.map(formatFooterItem);
  const candidates = [...steps.map((_, oldest) => join(steps.slice(oldest), linked)), join([], linked)];
  const unlinked = footer.map((note) => formatFooterItem({ text: note.text }));
  return candidates.find(({ length }) => length <= MAX_LENGTH) ?? clip(join([], unlinked), MAX_LENGTH);
}

function stepLine({ state, label }: Step): string {
  return `${STEP_ICONS[state]} ${escapeMarkdown(clip(label, 100)) || "…"}`;
}

function formatFooterItem({ text, url }: FooterItem): string {
  const label = escapeMarkdown(clip(text, 200));
  return url ? formatLink(label, `<${url.replace(/[<>\s]/g, encodeURIComponent)}>`) : label;
}

function rowsOf(buttons: Button[], runId: string): ButtonRow[] {
  const all = buttons.slice(0, PER_ROW * MAX_ROWS).map(({ label, action, tone }, index) => ({
    type: ComponentType.Button,
    style: STYLES[tone ?? "plain"],
    label: clip(label.trim(), 80) || "…",
    // Discord requires the ids within a message to be unique, hence the index.
    custom_id: `${index} ${runId} ${action}`,
  }));
  return Array.from({ length: Math.ceil(all.length / PER_ROW) }, (_, row) => ({
    type: ComponentType.ActionRow,
    components: all.slice(row * PER_ROW, (row + 1) * PER_ROW),
  }));
}

/** Parses the run id and action out of a button's `custom_id`. */
export function parseCustomId(customId: string): { runId: string; action: string } | undefined {
  const [, runId, action] = /^\d+ (\S+) (.+)$/s.exec(customId) ?? [];
  return runId && action ? { runId, action } : undefined;
}
