import fc from "fast-check";
import { marked } from "marked";
import { describe, expect, it } from "vitest";
import { clip, codeBlock, escapeMarkdown, inlineCode, mapProse } from "./index.ts";

const SEEDED = { seed: 2, numRuns: 2000 };
const marks = fc.string({ unit: fc.constantFrom(..."ab1 `*_~[]()<>\\#-+.!|&;=", "&lt;", "```"), minLength: 1 });

describe("mapProse", () => {
  it.each([
    ["a `b` c", "A `b` C"],
    ["a ``b ` c`` d", "A ``b ` c`` D"],
    ["a \\`b` c", "A \\`B` C"],
    ["a `b\\` c", "A `b\\` C"],
    ["a `b\nc` d", "A `b\nc` D"],
    ["a `b\n\nc` d", "A `B\n\nC` D"],
    ["a\r\n```js\r\nb\r\n``` c\r\n```\r\nd", "A\r\n```js\r\nb\r\n``` c\r\n```\r\nD"],
    ["a\n~~~\nb", "A\n~~~\nb"],
    ["> ```\n> a\nb", "> ```\n> a\nB"],
  ])("changes only the prose of %j", (text, expected) => {
    expect(mapProse(text, (prose) => prose.toUpperCase())).toBe(expected);
  });

  it("returns any text unchanged for the identity function", () => {
    const texts = fc.string({
      unit: fc.constantFrom("a", "\n", "\r\n", "`", "```", "~~~", "> ", "- ", "  ", "\\"),
      size: "medium",
    });
    fc.assert(
      fc.property(texts, (text) => mapProse(text, (prose) => prose) === text),
      SEEDED,
    );
  });
});

describe("escapeMarkdown", () => {
  it.each(["Fix max_size in v1.2 (see #12)!", "a < b && c > d", "C:\\Users", "#12 is back"])(
    "leaves %j alone",
    (text) => {
      expect(escapeMarkdown(text)).toBe(text);
    },
  );

  it("shows any text as written, alone and as a link's label", () => {
    const shown = (markdown: string): string => marked.parse(markdown, { async: false }).trim();
    const property = fc.property(marks, (typed) => {
      const text = typed.replace(/ +/g, " ").trim();
      fc.pre(text !== "");
      const html = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
      expect(shown(escapeMarkdown(typed))).toBe(`<p>${html}</p>`);
      expect(shown(`[${escapeMarkdown(typed)}](u)`)).toBe(`<p><a href="u">${html}</a></p>`);
    });
    fc.assert(property, SEEDED);
  });
});

it("keeps any backticks inside inline code and a code block", () => {
  const property = fc.property(marks, (text) => {
    expect(marked.Lexer.lexInline(inlineCode(text))).toMatchObject([{ type: "codespan", text }]);
    expect([...marked.lexer(codeBlock(text, "ts"))]).toMatchObject([{ type: "code", lang: "ts", text }]);
  });
  fc.assert(property, SEEDED);
});

it.each([
  ["short", 5, "short"],
  ["longer", 5, "long…"],
  ["ab👨‍👩‍👧‍👦cd", 12, "ab…"],
  ["ab", 0, ""],
])("clips %j to %i units", (text, limit, expected) => {
  expect(clip(text, limit)).toBe(expected);
});
