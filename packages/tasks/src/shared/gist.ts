import { clip, escapeMarkdown, inlineCode, type Issue } from "@jumpseat/core";
import { lexer, type Token } from "marked";
import { paragraphs } from "./prompt.ts";

const sentences = new Intl.Segmenter("en", { granularity: "sentence" });

export function titleOf(issue: Issue): string {
  return `**${escapeMarkdown(clip(issue.title.trim(), 256)) || "Untitled"}**`;
}

/** What can be said of an issue with no model: its state, its labels and the first sentence of its body. */
export function gistOf({ kind, state, labels, body }: Issue): string {
  const standing = `${state.charAt(0).toUpperCase()}${state.slice(1)} ${kind}`;
  const labelled = labels.length > 0 ? `labelled ${labels.map(inlineCode).join(", ")}` : "with no labels";
  const sentence = firstSentence(body);
  return paragraphs(`${standing}, ${labelled}.`, sentence && `> ${escapeMarkdown(sentence)}`);
}

/** A template's comments, headings and checkboxes are not what the reporter wrote, so they are passed over. */
function firstSentence(body: string): string {
  const blocks = lexer(body.replace(/<!--[^]*?(?:-->|$)/g, "").slice(0, 4000));
  const prose = blocks.flatMap((block) =>
    block.type === "paragraph" ? block.raw.split(/\r?\n(?=\*\*)|(?<=\*\*:?)\r?\n/) : [],
  );
  const text = prose
    .filter((line) => !/^\*\*[^*]+\*\*:?\s*$|^_No response_/.test(line))
    .map((line) => plain(lexer(line)).replace(/\s+/g, " ").trim())
    .find(Boolean);
  return clip(
    sentences
      .segment(text ?? "")
      .containing(0)
      ?.segment.trim() ?? "",
    300,
  );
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
