/** Fits what is sent to a model into its context window. Sizes are in UTF-8 bytes, which track tokens in any script. */

import { excerpt, type Gap, type SessionOptions, type Tool } from "@jumpseat/core";
import { z } from "zod";
import type { Credential } from "./credential.ts";

/** Prose takes about four bytes for a token, and code about three. */
const BYTES_PER_TOKEN = 3;
/** The rest of the window is left for the answer. */
const PROMPT_SHARE = 0.75;
/** The most of a prompt that the system message may take, and the most that the tools' definitions may. */
const SYSTEM_SHARE = 0.3;
const TOOLS_SHARE = 0.35;
/** The most that one tool result may take of the room that they leave. */
const RESULT_SHARE = 0.5;
/** The definitions of the runtime's own tools, which a session with an approval handler gets. */
const BUILT_IN_TOOLS_BYTES = 3000;
/** What the runtime adds to the messages, such as the date. */
const OVERHEAD_BYTES = 200;
/** The longest marker that `cutMiddle` adds. */
const MARKER_BYTES = 64;

/** Captures the content of a data block or a task block. A task's tags inside a data block are part of its content. */
const BLOCK_CONTENT =
  /((?<=<data name="[^"\n]*">\n)[^]*?(?=\n<\/data>)|(?<=<task name="[^"\n]*">\n)[^]*?(?=\n<\/task>))/;

export const sizeOf = (text: string): number => Buffer.byteLength(text);

/** The size of the largest request that the model is known to take. */
export function requestLimit(credential: Credential): number {
  const tokens = credential.kind === "provider" ? credential.provider.contextTokens : undefined;
  return Math.floor((tokens ?? Infinity) * PROMPT_SHARE * BYTES_PER_TOKEN);
}

/**
 * Shortens a text to `limit`, and marks each cut. The contents of its blocks go first, the longest ones most, so
 * that the instructions and the user's question around them stay whole.
 */
export function shorten(text: string, limit: number): string {
  if (sizeOf(text) <= limit) return text;
  const pieces = text.split(BLOCK_CONTENT);
  const sizes = pieces.filter((_, at) => at % 2 === 1).map(sizeOf);
  const cap = equalShare(sizes, limit - (sizeOf(text) - sum(sizes)));
  // If the instructions leave the blocks no room, everything is shortened alike.
  const isCrowded = cap < 2 * MARKER_BYTES || sizes.length === 0;
  if (isCrowded) return cutMiddle(text, limit);
  return pieces.map((piece, at) => (at % 2 === 1 ? cutMiddle(piece, cap) : piece)).join("");
}

/** The largest cap on each size that keeps their sum within `total`. Infinity if they fit as they are. */
export function equalShare(sizes: number[], total: number): number {
  for (const [at, size] of sizes.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(total / (sizes.length - at));
    if (size > share) return share;
    total -= size;
  }
  return Infinity;
}

export interface FittedOptions {
  options: SessionOptions;
  /** What is left for the history and the prompt. */
  room: number;
  /** What was left out. It grows when a tool's result is shortened. */
  gaps: Set<Gap>;
}

/**
 * Leaves room for the conversation in a request of size `limit`. If need be it shortens the system message and drops
 * the last tools, though never a coding agent's. It also makes the tools shorten their results.
 */
export function fitOptions(whole: SessionOptions, limit: number): FittedOptions {
  const gaps = new Set<Gap>();
  if (limit === Infinity) return { options: whole, room: Infinity, gaps };
  let { system, tools, approvalHandler } = whole;
  const preambleLimit = Math.floor(limit * (SYSTEM_SHARE + TOOLS_SHARE));

  if (!whole.coding && toolsSize(whole) > Math.max(limit * TOOLS_SHARE, preambleLimit - sizeOf(system))) {
    let left = limit * TOOLS_SHARE;
    tools = tools?.filter((tool) => !("approval" in tool) && (left -= definitionSize(tool)) >= 0);
    approvalHandler = undefined;
    gaps.add("tools left out");
  }
  system = shorten(
    system,
    Math.max(preambleLimit - toolsSize({ tools, approvalHandler }), Math.floor(limit * SYSTEM_SHARE)),
  );
  // The notice about the tools already says that the window is too small for Jumpseat's own instructions.
  if (system !== whole.system && gaps.size === 0) gaps.add("shortened");

  const room = Math.max(
    limit - preambleSize({ system, tools, approvalHandler }),
    limit * (1 - SYSTEM_SHARE - TOOLS_SHARE),
  );
  tools = tools?.map((tool) => ({
    ...tool,
    async run(args) {
      const result = await tool.run(args);
      const fitted = shorten(result, Math.floor(room * RESULT_SHARE));
      if (fitted !== result) gaps.add("shortened");
      return fitted;
    },
  }));
  return { options: { ...whole, system, tools, approvalHandler }, room, gaps };
}

/** The size of what every request repeats: the system message and the tools' definitions. */
export function preambleSize(options: SessionOptions): number {
  return sizeOf(options.system) + toolsSize(options) + OVERHEAD_BYTES;
}

export function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function toolsSize({ tools = [], approvalHandler }: Omit<SessionOptions, "system">): number {
  return sum(tools.map(definitionSize)) + (approvalHandler ? BUILT_IN_TOOLS_BYTES : 0);
}

function definitionSize({ name, description, parameters }: Tool): number {
  return sizeOf(JSON.stringify({ name, description, parameters: z.toJSONSchema(parameters, { io: "input" }) }));
}

function cutMiddle(text: string, limit: number): string {
  let shortened = text;
  // Characters differ in size, so the first estimate may be too long.
  for (let length = text.length; length > 4 && sizeOf(shortened) > limit;) {
    length = Math.max(4, Math.floor((length * (limit - MARKER_BYTES)) / sizeOf(shortened)));
    shortened = excerpt(text, length, keepBlocksPaired);
  }
  return shortened;
}

/** A cut may remove a data block's opening or closing tag. Untrusted text must not end up outside its block. */
function keepBlocksPaired(marker: string, head: string, tail: string): string {
  const endsInBlock = head.lastIndexOf("<data name=") > head.lastIndexOf("</data>");
  const startsInBlock = /<data name=|<\/data>/.exec(tail)?.[0] === "</data>";
  if (endsInBlock === startsInBlock) return marker;
  return endsInBlock ? `${marker}\n</data>` : `<data name="rest">\n${marker}`;
}
