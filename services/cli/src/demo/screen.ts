import type { SlackMessage } from "@jumpseat/fakes";
import { printable, styled } from "../terminal/output.ts";
import { fromMarkdown, styleWords, widthOf, wrap, type TerminalStyle } from "./markdown.ts";
import type { DemoExchange } from "./environment.ts";

const { stdout } = process;
const MAX_WIDTH = 100;

const columns = (): number => stdout.columns || MAX_WIDTH;
const linesOf = (text: string, margin = 0): string[] => wrap(text, Math.min(columns() - 1, MAX_WIDTH) - margin);

/** The demo's own words, apart from what Slack shows. */
export function note(text: string, style: TerminalStyle = "dim"): void {
  console.log(["", ...linesOf(styleWords(style, fromMarkdown(text)))].join("\n"));
}

/** Shows an exchange as it changes, and gives its last state. */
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

/** The lines that more text will not change: the root, and the first reply but for its last line. */
function drawStableLines({ messages: [root, reply] }: DemoExchange): string[] {
  if (!root) return [];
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

/** A link keeps only its label, since the stand-in for GitHub has no pages to open. */
function fromMrkdwn(text: string): string {
  return printable(text)
    .replace(/<[^<>|]+\|([^<>]*)>/g, "$1")
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&");
}
