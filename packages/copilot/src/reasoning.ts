/**
 * Removes the reasoning that some models write into their answer's text. Servers that send reasoning in a field of its
 * own need none of this, because the runtime keeps that field apart.
 */

const NAMES = ["think", "thinking", "thought", "reasoning", "seed:think", "mm:think"];
/** The closing tag for each opening tag. */
const TAGS = new Map<string, string>([
  ...NAMES.map((name): [string, string] => [`<${name}>`, `</${name}>`]),
  ["[think]", "[/think]"],
  ["◁think▷", "◁/think▷"],
  ["<|begin_of_thought|>", "<|end_of_thought|>"],
  ["<|channel>thought", "<channel|>"],
  ["<|channel|>analysis<|message|>", "<|channel|>final<|message|>"],
]);
const ALL_TAGS = [...TAGS].flat();
const LONGEST_TAG = Math.max(...ALL_TAGS.map(({ length }) => length));

const escape = (text: string): string => text.replace(/[[\]|]/g, "\\$&");
const ANY_TAG = new RegExp(ALL_TAGS.map(escape).join("|"), "i");
const FENCED_CODE = /^[ \t>]*(?<fence>`{3,}|~{3,})[^`\n]*\n[^]*?(?:^[ \t>]*\k<fence>|(?![^]))/;
const INLINE_CODE = /(?<!`)(?<ticks>`+)[^`\n].*?\k<ticks>/;
const JSON_STRING = /(?:":|[[,])\s*"(?:[^"\\\n]|\\.)*"(?=\s*[,\]}])/;
/** Matches a tag, or a span in which tags are ordinary text. */
const TOKEN = [FENCED_CODE.source, INLINE_CODE.source, JSON_STRING.source, `(?<tag>${ANY_TAG.source})`].join("|");

const UNOPENED_FAMILIES = /\br1\b|qwq|think|reason|qwen-?3\.\d|glm-?(?:z1|4\.[5-9]|5)|minimax|nemotron|exaone-deep/i;

export interface VisibleText {
  text: string;
  /**
   * How the reasoning ended, if there was any. `unopened` reasoning has only a closing tag, because the model's chat
   * template put the opening one in the prompt.
   */
  reasoning?: "closed" | "unclosed" | "unopened";
}

/**
 * Returns the text without its reasoning. A tag in code, in a JSON string or named in a sentence stays. While the text
 * is still streaming, an ending that may turn out to be reasoning is left out too.
 */
export function withoutReasoning(raw: string, isStreaming = false): VisibleText {
  const source = isStreaming ? withoutPartialTag(raw) : raw;
  if (!ANY_TAG.test(source)) return { text: source };
  const tokens = new RegExp(TOKEN, "gim");
  const mentioned = new Set<string>();
  let text = "";
  let reasoning: VisibleText["reasoning"];
  let from = 0;

  for (let match; (match = tokens.exec(source));) {
    const tag = match.groups?.tag?.toLowerCase();
    if (!tag || mentioned.delete(tag)) continue;
    const before = text + source.slice(from, match.index);
    const after = source.slice(tokens.lastIndex);
    const closing = TAGS.get(tag);
    if (closing) {
      const startsLine = before.trim() === "" || /\n {0,3}$/.test(before.slice(-4));
      const length = lengthThrough(closing, after);
      if (!startsLine && (isMention(before, after) || (length === undefined && !isStreaming))) {
        mentioned.add(closing);
        continue;
      }
      if (length === undefined) return { text: before, reasoning: "unclosed" };
      [text, reasoning] = [before, reasoning ?? "closed"];
      tokens.lastIndex += length;
    } else if (reasoning || isMention(before, after)) {
      continue;
    } else {
      reasoning = "unopened";
    }
    while (source[tokens.lastIndex] === "\n") tokens.lastIndex++;
    from = tokens.lastIndex;
  }
  return { text: text + source.slice(from), reasoning };
}

/**
 * Joins the parts of an answer that the model was asked to continue, without their reasoning. A model may go on with
 * reasoning that was cut off, or reason afresh before each part.
 */
export function joinParts([first = "", ...others]: string[], isStreaming = false): VisibleText {
  const joined = others.reduce((earlier, part, at) => {
    const { reasoning } = withoutReasoning(earlier);
    const startsAfresh = reasoning ? reasoning !== "unclosed" : part.trimStart().search(ANY_TAG) === 0;
    return earlier + (startsAfresh ? withoutReasoning(part, isStreaming && at === others.length - 1).text : part);
  }, first);
  return withoutReasoning(joined, isStreaming);
}

/** The models whose reasoning may have only a closing tag: some well-known families, and any seen to do it. */
export class UnopenedReasoners {
  readonly #seen = new Set<string>();

  add(model: string): void {
    this.#seen.add(model);
  }

  has(model: string): boolean {
    return this.#seen.has(model) || UNOPENED_FAMILIES.test(model);
  }
}

/** The length of `text` through the closing tag, ignoring any that the reasoning itself quotes. */
function lengthThrough(closing: string, text: string): number | undefined {
  const match = new RegExp(`(?<![\`"'])${escape(closing)}|${escape(closing)}(?![\`"'])`, "i").exec(text);
  return match ? match.index + closing.length : undefined;
}

/** Whether a tag stands in an indented code block, in quotes, or as a word of a sentence. */
function isMention(before: string, after: string): boolean {
  const line = before.slice(before.lastIndexOf("\n") + 1);
  if (/^(?: {4,}|\t+)$/.test(line)) return true;
  return /[ (`"']$/.test(line) && /^(?:[`"'.,;:)?!…]| [a-z.…])/.test(after);
}

function withoutPartialTag(text: string): string {
  for (let at = Math.max(0, text.length - LONGEST_TAG); at < text.length; at++) {
    if (!"<[◁".includes(text.charAt(at))) continue;
    const ending = text.slice(at).toLowerCase();
    if (ALL_TAGS.some((tag) => tag !== ending && tag.startsWith(ending))) return text.slice(0, at);
  }
  return text;
}
