import fc from "fast-check";
import { marked } from "marked";
import { describe, expect, it } from "vitest";
import { splitMarkdown } from "./index.ts";

const FAMILY = "👨‍👩‍👧‍👦";
const SEEDED = { seed: 2, numRuns: 1000 };

describe("splitMarkdown", () => {
  it("gives no part for blank text, and short text as it is", () => {
    expect(splitMarkdown(" \n\t\r\n", 10)).toEqual([]);
    const text = "Ask user@example.com:\n\n- one\n  ```ts\n  f<T>();\n\n  ```\n> two";
    expect(splitMarkdown(text, text.length)).toEqual([text]);
  });

  it("cuts at a paragraph, else a line, else a word", () => {
    expect(splitMarkdown("one two three\n\nfour\nfive six", 22)).toEqual(["one two three", "four\nfive six"]);
    expect(splitMarkdown("one two three\nfour five six", 22)).toEqual(["one two three", "four five six"]);
    expect(splitMarkdown("one two three four five six", 22)).toEqual(["one two three four", "five six"]);
  });

  it("stays in Discord's limit when 1,995 characters follow a closing fence", () => {
    const [code, long] = ["```js\nrun();\n```", "a".repeat(1995)];
    expect(splitMarkdown(`${code}\n${long}`, 2000)).toEqual([code, long]);
  });

  it("keeps a family emoji whole after 1,995 letters", () => {
    expect(splitMarkdown("a".repeat(1995) + FAMILY, 2000)).toEqual(["a".repeat(1995), FAMILY]);
  });

  it("cuts a grapheme that is over the limit between its code points", () => {
    expect(splitMarkdown(FAMILY, 7)).toEqual([FAMILY.slice(0, 6), FAMILY.slice(6)]);
  });

  it("does not take three backticks and words for the end of a block", () => {
    expect(splitMarkdown("```md\n``` not the end\nstill some code\n```", 26)).toEqual([
      "```md\n``` not the end\n```",
      "```md\nstill some code\n```",
    ]);
  });

  it.each(["```", "~~~", "`````"])("closes and reopens %s with its language", (fence) => {
    const block = (code: string): string => `${fence}py\n${code}\n${fence}`;
    expect(splitMarkdown(block("first()\n  second()"), 25)).toEqual([block("first()"), block("  second()")]);
  });

  it("reopens a nested list's fence without the indent", () => {
    expect(splitMarkdown("- a\n  - b\n    ```sh\n    first\n      second\n    ```", 40)).toEqual([
      "- a\n  - b\n    ```sh\n    first\n    ```",
      "```sh\n  second\n```",
    ]);
  });

  it("closes a fence that is still being written", () => {
    expect(splitMarkdown("Try:\n```js\nrun(", 100)).toEqual(["Try:\n```js\nrun(\n```"]);
  });

  it.each(["a", "a ", "`", "\n", "- ", "> ", "\u0301", "🇩🇪", "```\n"])("splits 200,000 repeats of %j", (unit) => {
    const text = `x${unit.repeat(200_000)}x`;
    const parts = splitMarkdown(text, 2000);
    expect(parts.every((part) => part.length <= 2000)).toBe(true);
    expect(content(parts.join("")) === content(text)).toBe(true);
  });
});

/** Removes what the splitter may add: white space, fences, quote markers, zero-width spaces and the language. */
function content(text: string): string {
  return text.replace(/[\s`~>\u200b]|js/g, "");
}

/** The fenced blocks, as `marked` parses them, that have no closing fence. */
function openFences(part: string): string[] {
  const open: string[] = [];
  void marked.walkTokens(marked.lexer(part), (token) => {
    if (token.type !== "code" || token.codeBlockStyle === "indented") return;
    const [first = "", ...rest] = token.raw.trim().split("\n");
    const marker = /^(?:`+|~+)/.exec(first)?.[0];
    if (!new RegExp(`^ {0,3}${marker}+ *$`).test(rest.at(-1) ?? "")) open.push(token.raw);
  });
  return open;
}

const word = fc.constantFrom("a", "word", "x".repeat(70), FAMILY, "e\u0301", "🇩🇪", "日本語", "`b`", "```", "~~~", "-");
const line = fc.array(word, { maxLength: 20 }).map((words) => ["w", ...words].join(" "));
const codeLine = fc.oneof(line, fc.constantFrom("", "  indented", "``` words", "``"));
const fenced = fc
  .tuple(fc.constantFrom("```", "````", "~~~"), fc.constantFrom("", "js"), fc.array(codeLine))
  .map(([fence, language, code]) => [fence + language, ...code, fence]);
const nesting = fc.constantFrom(["", ""], ["- ", "  "], ["10. ", "    "], ["> ", "> "], ["- - ", "    "]);
const block = fc
  .tuple(nesting, fc.oneof(fenced, fc.array(line, { minLength: 1, maxLength: 3 })))
  .map(([[first, later], lines]) => [`${first}w`, ...lines.map((text) => later + text)].join("\n"));
const answer = fc.array(block).map((blocks) => blocks.join("\n\n"));
const noise = fc
  .array(fc.oneof(word, fc.constantFrom("\n", "\r\n", " ", "\t", "> ", "1. ", "`", "\ud83d")), { size: "medium" })
  .map((pieces) => pieces.join(""));
const largeLimit = fc.integer({ min: 60, max: 400 });

describe("splitMarkdown, on generated text", () => {
  it("loses nothing and makes no part blank or too long, at any limit", () => {
    const property = fc.property(fc.oneof(answer, noise), fc.integer({ min: 1, max: 200 }), (text, limit) => {
      const parts = splitMarkdown(text, limit);
      expect(parts.filter((part) => part.length > limit || part.trim() === "")).toEqual([]);
      const letters = (all: string): string => content(all).replace(/[js]/g, "");
      // A fence's info string may be repeated, so in noise the text need only be there in order.
      const kept = letters(parts.join(""));
      let at = 0;
      expect(
        letters(text)
          .split("")
          .every((unit) => (at = kept.indexOf(unit, at) + 1) > 0),
      ).toBe(true);
    });
    fc.assert(property, SEEDED);
  });

  it("keeps an answer's text and graphemes, and closes each part's fences, wherever the answer stops", () => {
    const property = fc.property(answer, largeLimit, fc.nat(), (whole, limit, stop) => {
      const lines = whole.split("\n");
      const text = lines.slice(0, 1 + (stop % lines.length)).join("\n");
      const parts = splitMarkdown(text, limit);
      expect(content(parts.join(""))).toBe(content(text));
      expect(parts.join("\n").split(FAMILY).length).toBe(text.split(FAMILY).length);
      expect(parts.flatMap(openFences)).toEqual([]);
    });
    fc.assert(property, SEEDED);
  });

  it("changes no part but the last two as the answer grows", () => {
    const property = fc.property(answer, largeLimit, fc.nat(), (text, limit, stop) => {
      const settled = splitMarkdown(text.slice(0, stop % (text.length + 1)), limit).slice(0, -2);
      expect(splitMarkdown(text, limit).slice(0, settled.length)).toEqual(settled);
    });
    fc.assert(property, SEEDED);
  });
});
