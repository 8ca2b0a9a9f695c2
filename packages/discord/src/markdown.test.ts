import { QUEUED_VIEW, render } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { contentOf } from "./content.ts";
import { discordSurfaces } from "./index.ts";
import { toDiscordMarkdown } from "./markdown.ts";

const surface = discordSurfaces({ token: "t", apiUrl: "http://127.0.0.1" })({ requester: { id: "cli" } }, { id: "r" });
const shown = (text, status = "succeeded") =>
  render({ ...QUEUED_VIEW, status, replies: [{ text }] }, surface).map((message) => message.text);

const TABLE = "| File | Lines |\n| :-- | --: |\n| a.ts | 3 |\n| b.ts | 4 |";
const LIST = "- **File:** a.ts · **Lines:** 3\n- **File:** b.ts · **Lines:** 4";

describe("a table", () => {
  it.each([
    [`Before\n${TABLE}\n\nAfter\n\n${TABLE}\n`, `Before\n${LIST}\n\nAfter\n\n${LIST}\n`],
    ["a | b\r\n-|-\r\n1 | 2\r\nAfter", "- **a:** 1 · **b:** 2\r\nAfter"],
    [TABLE.replace(/^/gm, "> "), LIST.replace(/^/gm, "> ")],
    [`1. Files\n${TABLE.replace(/^/gm, "   ")}`, `1. Files\n${LIST.replace(/^/gm, "   ")}`],
    ["| | **b** | c |\n|-|-|-|\n| x | | 1<br>2 | extra |", "- x · **c:** 1 2 · extra"],
    ["| a | b |\n|-|-|\n| `x | y` | `p \\| q` \\| r |", "- **a:** `x | y` · **b:** `p | q` \\| r"],
    ["| a | b |\n|-|-|", "**a** · **b**"],
  ])("becomes a list: %j", (markdown, expected) => expect(toDiscordMarkdown(markdown)).toBe(expected));

  it.each([`\`\`\`\n${TABLE}\n\`\`\``, "ls | wc\n---", "| not a table |"])("is not seen in %j", (text) => {
    expect(toDiscordMarkdown(text)).toBe(text);
  });

  it("shows no pipe at any point while it streams", () => {
    const text = `Files:\n\n${TABLE}`;
    for (let end = 1; end <= text.length; end++) expect(shown(text.slice(0, end), "running").join()).not.toContain("|");
  });

  it("keeps every row, with its columns' names, across messages", () => {
    const numbers = Array.from({ length: 300 }, (_, n) => n);
    const parts = shown(["| n | twice |", "|-|-|", ...numbers.map((n) => `| ${n} | ${2 * n} |`)].join("\n"));
    expect(parts.length).toBeGreaterThan(3);
    expect(parts.flatMap((part) => part.split("\n"))).toEqual(
      numbers.map((n) => `- **n:** ${n} · **twice:** ${2 * n}`),
    );
  });
});

describe("a link", () => {
  it.each([
    ["[\\_\\_init\\_\\_.py](http://a/__init__.py)", "[`__init__.py`](http://a/__init__.py)"],
    ["[1\\. Intro](<http://a/(b)>)", "[1. Intro](<http://a/(b)>)"],
    ["[\\[Bug\\] NaN](http://a/(b))", "\\[Bug\\] NaN ([link](http://a/(b)))"],
    ["[`a` and \\*b](http://a)", "`a` and \\*b ([link](http://a))"],
    ["[http://a/b](http://a/b) ![graph](http://a/g.png)", "http://a/b [graph](http://a/g.png)"],
  ])("has no backslash in its label: %s", (markdown, expected) => expect(toDiscordMarkdown(markdown)).toBe(expected));

  it.each(["`[\\_a](http://a)`", "\\[\\_a](http://a)", "[**a** b](http://a)"])("stays as it is in %s", (text) => {
    expect(toDiscordMarkdown(text)).toBe(text);
  });

  it("has no backslash in a footer", () => {
    const { content } = contentOf({ text: "", footer: [{ text: "__init__.py", url: "http://a" }] });
    expect(content).toBe("-# [`__init__.py`](<http://a>)");
  });

  it("is not cut by a split", () => {
    const link = "[the cart shows NaN](http://a/1)";
    expect(shown(`${"word ".repeat(358)}${link}`)[1]).toBe(link);
  });
});

it("turns a heading that is too deep for Discord into its deepest", () => {
  expect(toDiscordMarkdown("#### A\n```\n#### B\n```")).toBe("### A\n```\n#### B\n```");
});
