import { stripVTControlCharacters } from "node:util";
import { Lexer, type MarkedToken, type Token } from "marked";
import { printable, styled } from "../terminal/output.ts";

export type TerminalStyle = Parameters<typeof styled>[0];

/** Renders Markdown as styled terminal text. `marked` does the parsing. */
export function fromMarkdown(markdown: string): string {
  return render(Lexer.lex(printable(markdown))).trimEnd();
}

/** Styles each word separately, so that a line can wrap at any space without splitting an escape sequence pair. */
export function styleWords(style: TerminalStyle, text: string): string {
  return text.replace(/\S+/g, (word) => styled(style, word));
}

/** Narrows the token type. Only `marked` extensions produce other tokens, and none is loaded. */
const isBuiltIn = (token: Token): token is MarkedToken => "raw" in token;

function render(tokens: Token[]): string {
  return tokens.filter(isBuiltIn).map(renderToken).join("");
}

function renderToken(token: MarkedToken): string {
  const lineEnds = /\n*$/.exec(token.raw)?.[0] ?? "";
  switch (token.type) {
    case "paragraph":
      return render(token.tokens) + lineEnds;
    case "heading":
    case "strong":
      return styleWords("bold", render(token.tokens)) + lineEnds;
    case "em":
      return styleWords("italic", render(token.tokens));
    case "code":
    case "codespan":
      return styleWords("cyan", token.text) + lineEnds;
    case "link":
      return token.text === token.href ? token.href : `${render(token.tokens)} (${token.href})`;
    case "blockquote":
      return render(token.tokens).trimEnd().replace(/^/gm, "▏ ") + lineEnds;
    case "list": {
      const marker = (index: number): string => (token.ordered ? `${Number(token.start) + index}.` : "•");
      const items = token.items.map(({ tokens }) => tokens.map((inner) => render([inner]).trim()).filter(Boolean));
      return (
        items.map((item, index) => `${marker(index)} ${item.join("\n").replaceAll("\n", "\n  ")}`).join("\n") + lineEnds
      );
    }
    case "text":
      return token.tokens ? render(token.tokens) : token.text;
    case "escape":
      return token.text;
    default:
      return token.raw;
  }
}

const graphemes = new Intl.Segmenter();
const WIDE = /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uff00-\uff60]|\ufe0f/u;

/** The display width of a text in terminal columns. Emoji and East Asian characters take two. */
export function widthOf(text: string): number {
  const characters = [...graphemes.segment(stripVTControlCharacters(text))];
  return characters.reduce((width, { segment }) => width + (WIDE.test(segment) ? 2 : 1), 0);
}

/** Breaks lines at spaces. A word longer than `width` stays whole, so that a URL can be copied. */
export function wrap(text: string, width: number): string[] {
  return text.split("\n").flatMap((paragraph) => {
    const lines: string[] = [];
    let line = "";
    for (const word of paragraph.replaceAll("\t", "  ").split(/(?<=\S)(?= )/)) {
      const full = line !== "" && widthOf(line + word) > width;
      if (full) lines.push(line);
      line = full ? word.trimStart() : line + word;
    }
    return [...lines, line];
  });
}
