import { clip, escapeMarkdown, inlineCode, type Issue } from "@jumpseat/core";
import { lexer, Lexer, type Token, type Tokens } from "marked";
import { paragraphs } from "@jumpseat/toolkit";

const sentences = new Intl.Segmenter("en", { granularity: "sentence" });

/** A template's bold heading, or a form's field that was left empty. */
const NOT_THE_REPORT = /^\*\*[^*]+\*\*:?$|^_No response_/;
const GREETING = /^(?:hi|hello|hey)(?: (?:all|there|team|folks|everyone))?(?:[,.!]+ ?|$)/i;
/** The segmenter also breaks after an abbreviation, and at the mark in `?page=2` or `a != b`. */
const FALSE_END = /[?!]$|\b(?:e\.g|i\.e|vs|cf)\. $/i;
/** The lexer recurses once for each level of quotes and lists. */
const DEEP_NESTING = /(?:[>*+-] *|\d{1,9}[.)] +){20,}/g;

export function titleOf(issue: Issue): string {
  return `**${escapeMarkdown(clip(issue.title.trim(), 256)) || "Untitled"}**`;
}

/** What can be said of an issue with no model: its state, its labels and the first sentence of its body. */
export function previewOf({ kind, state, labels, body }: Issue): string {
  const standing = `${state.charAt(0).toUpperCase()}${state.slice(1)} ${kind}`;
  const labelled = labels.length > 0 ? `labelled ${labels.map(inlineCode).join(", ")}` : "with no labels";
  const sentence = firstSentence(body);
  return paragraphs(`${standing}, ${labelled}.`, sentence && `> ${escapeMarkdown(sentence)}`);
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

/** Paragraphs first, then lists and quotes. A template's headings and checkboxes are not what the reporter wrote. */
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
