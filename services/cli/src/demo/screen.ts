import type { SlackMessage } from "@jumpseat/fakes";
import { printable, styled } from "../terminal/output.ts";
import { fromMarkdown, styleWords, widthOf, wrap, type TerminalStyle } from "./markdown.ts";
import type { BugReport, DemoExchange } from "./environment.ts";

const { stdout } = process;
const MAX_WIDTH = 100;

const columns = (): number => stdout.columns || MAX_WIDTH;
const linesOf = (text: string, margin = 0): string[] => wrap(text, Math.min(columns() - 1, MAX_WIDTH) - margin);

/** Prints the demo's own narration, as opposed to a Slack message. */
export function note(text: string, style: TerminalStyle = "dim"): void {
  console.log(["", ...linesOf(styleWords(style, fromMarkdown(text)))].join("\n"));
}

export function showReport({ author, text, log }: BugReport): void {
  console.log(drawWithMargin("  ┃ ", styleWords("bold", author), text, styleWords("dim", log.name)).join("\n"));
}

/** Prints an exchange as it changes, redrawing in place where the terminal allows, and returns its final state. */
export async function showExchange(states: AsyncIterable<DemoExchange>): Promise<DemoExchange> {
  const canRedraw = stdout.isTTY && process.env.TERM !== "dumb";
  let exchange: DemoExchange = { messages: [], ephemeral: [] };
  let shown: string[] = [];
  for await (exchange of states) {
    const lines = canRedraw || exchange.outcome ? draw(exchange) : drawStableLines(exchange);
    const changed = shown.findIndex((line, index) => line !== lines[index]);
    const kept = changed < 0 ? shown.length : changed;
    if (canRedraw) erase(shown.slice(kept));
    for (const line of lines.slice(kept)) stdout.write(`${line}\n`);
    shown = lines;
  }
  return exchange;
}

function erase(lines: string[]): void {
  if (lines.length === 0) return;
  const rows = lines.reduce((sum, line) => sum + Math.max(1, Math.ceil(widthOf(line) / columns())), 0);
  stdout.moveCursor(0, -rows);
  stdout.cursorTo(0);
  stdout.clearScreenDown();
}

function draw({ messages, ephemeral }: DemoExchange): string[] {
  const ephemeralLines = ephemeral.map((text) =>
    drawWithMargin("  ┆ ", styleWords("dim", "Only visible to you"), fromMarkdown(text)),
  );
  return [...messages.map(drawMessage), ...ephemeralLines].flatMap((lines) => ["", ...lines]);
}

/**
 * For output that cannot be redrawn: only the lines that further streaming will not change, which are the thread's root
 * message and all but the last line of the first reply.
 */
function drawStableLines({ messages: [root, reply] }: DemoExchange): string[] {
  // Under someone else's message there is no root, and every reply may still change.
  if (!root || root.thread) return [];
  if (!reply?.text) return draw({ messages: [root], ephemeral: [] });
  return draw({ messages: [root, { ...reply, footer: "", steps: "", buttons: [] }], ephemeral: [] }).slice(0, -1);
}

function drawMessage({ thread, text, steps, buttons, footer }: SlackMessage): string[] {
  const controls = styleWords("cyan", buttons.map((label) => `[${printable(label)}]`).join(" "));
  return drawWithMargin(
    thread ? "    │ " : "  ┃ ",
    fromMarkdown(text),
    styleWords("dim", fromMrkdwn(steps)),
    controls,
    styleWords("dim", fromMrkdwn(footer)),
  );
}

function drawWithMargin(margin: string, ...parts: string[]): string[] {
  const lines = linesOf(parts.filter(Boolean).join("\n"), margin.length);
  return lines.map((line) => (styled("dim", margin) + line).trimEnd());
}

/** Converts Slack's mrkdwn to plain text. Links keep only their label, since the fake GitHub serves no web pages. */
function fromMrkdwn(text: string): string {
  return printable(text)
    .replace(/<[^<>|]+\|([^<>]*)>/g, "$1")
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&");
}
