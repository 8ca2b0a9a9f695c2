import { clip, escapeMarkdown, inlineCode, type Issue } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { Lexer, lexer, type Token, type Tokens } from "marked";

const sentences = new Intl.Segmenter("en", { granularity: "sentence" });

/** Matches an issue template's bold heading, or an issue form's empty field. */
const NOT_THE_REPORT = /^\*\*[^*]+\*\*:?$|^_No response_/;
const GREETING = /^(?:hi|hello|hey)(?: (?:all|there|team|folks|everyone))?(?:[,.!]+ ?|$)/i;
/** Matches false sentence ends: the segmenter also breaks after an abbreviation, and inside `?page=2` or `a != b`. */
const FALSE_END = /[?!]$|\b(?:e\.g|i\.e|vs|cf)\. $/i;
/**
 * Deeply nested quotes and lists are removed, because the lexer recurses for each level and could overflow the stack.
 */
const DEEP_NESTING = /(?:[>*+-] *|\d{1,9}[.)] +){20,}/g;

/** Formats an issue's title as bold Markdown, for the title of a reply. */
export function titleOf(issue: Issue): string {
  return `**${escapeMarkdown(clip(issue.title.trim(), 256)) || "Untitled"}**`;
}

/** Describes an issue without a model: its state, its labels and the first sentence of its body. */
export function previewOf({ kind, state, labels, body }: Issue): string {
  const status = `${state.charAt(0).toUpperCase()}${state.slice(1)} ${kind}`;
  const labelled = labels.length > 0 ? `labelled ${labels.map(inlineCode).join(", ")}` : "with no labels";
  const sentence = firstSentence(body);
  return paragraphs(`${status}, ${labelled}.`, sentence && `> ${escapeMarkdown(sentence)}`);
}

function firstSentence(body: string): string {
  const source = body
    .replace(/<!--[^]*?(?:-->|$)/g, "")
    .replace(/\r\n?/g, "\n")
    .slice(0, 4000);
  const text = passages(lexer(source.replace(DEEP_NESTING, "")))
    .filter((passage) => !NOT_THE_REPORT.test(passage.trim()))
    .map((passage) => plain(Lexer.lexInline(passage)).replace(/\s+/g, " ").trim().replace(GREETING, ""))
    .find((passage) => /\p{L}/u.test(passage));
  let sentence = "";
  for (const { segment } of sentences.segment(text ?? "")) {
    sentence += segment;
    if (!FALSE_END.test(segment)) break;
  }
  return clip(sentence.trim(), 300);
}

/**
 * Returns the text of paragraphs, then that of lists and quotes. Headings and checkboxes are skipped as template text.
 */
function passages(blocks: Token[]): string[] {
  const own = blocks.flatMap(({ type, raw }) =>
    type === "paragraph" || type === "text" ? raw.split(/\n(?=\*\*)|(?<=\*\*:?) *\n/) : [],
  );
  const nested = blocks.flatMap((block) => {
    if (isList(block)) return block.items.flatMap(({ task, tokens }) => (task ? [] : passages(tokens)));
    return block.type === "blockquote" ? passages(block.tokens ?? []) : [];
  });
  return [...own, ...nested];
}

function isList(token: Token): token is Tokens.List {
  return token.type === "list";
}

function plain(tokens: Token[]): string {
  return tokens
    .map((token) => {
      if (token.type === "image") return "";
      if ("tokens" in token && token.tokens) return plain(token.tokens);
      return "text" in token ? String(token.text) : " ";
    })
    .join("");
}
