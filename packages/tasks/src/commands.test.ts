import { formatRef, JumpseatError, MAX_COMMAND_LENGTH, parseCommand, parseRefs, resolveRef } from "@jumpseat/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fromSlack } from "../../slack/src/text.ts";
import { TASKS } from "./index.ts";

const TABLE = [...TASKS, { name: "ask", takes: "prose" }, { name: "clear", takes: (text) => text === "" }];
const SEEDED = { seed: 20_251, numRuns: 2000 };

const parse = (raw, table = TABLE) => parseCommand(fromSlack(raw), table);

function refsOf(raw, defaultRepo = "acme/shop") {
  const { name, text, options } = parse(raw);
  expect(name).toBe("summarize");
  const resolve = (ref) => resolveRef(ref, options.repo ?? defaultRepo, "https://github.com");
  return parseRefs(text, "").map(resolve).map(formatRef).join(" ");
}

describe("commands as people type them in Slack", () => {
  it.each([
    ["summarize #123", "acme/shop#123"],
    ["Summarise 123", "acme/shop#123"],
    ["summary of issue #123.", "acme/shop#123"],
    ["tldr PR 123", "acme/shop#123"],
    ["please summarize shop#123", "acme/shop#123"],
    ["summarize PR#123 and issue#4", "acme/shop#123 acme/shop#4"],
    ["can you summarize this issue: #123?", "acme/shop#123"],
    ["summarize <https://github.com/acme/api/pull/7/files|acme/api#7>", "acme/api#7"],
    ["summarize <https://github.com/Acme/API/issues/7?a=1&amp;b=2#issuecomment-9>", "acme/api#7"],
    ["summarize #1, #2 and #3", "acme/shop#1 acme/shop#2 acme/shop#3"],
    ["summarize #123 —repo “acme/api”", "acme/api#123"],
  ])("reads %s as %s", (raw, refs) => {
    expect(refsOf(raw)).toBe(refs);
  });

  it.each([
    ["summarize", "Which issue or pull request? Try `summarize #123`"],
    ["summarize #0", "`#0` is not an issue or pull request. Try `summarize #123`"],
    ["summarize #12x", "`#12x` is not an issue or pull request. Try `summarize #123`"],
    ["sumarize #123", "Did you mean `summarize`?"],
    ["summarize #123 --frseh", "Did you mean `--fresh`?"],
    ["summarize #123 --repo acme/...git", "`--repo` needs a value"],
    ["summarize 1 2 3 4 5 6 7 8 9 10 11", "10 at most"],
    ["summarize <https://example.com/acme/api/issues/7>", "connected to github.com"],
  ])("refuses %s", (raw, message) => {
    expect(() => refsOf(raw)).toThrow(message);
  });

  it("says how to name a repository and how to set one, when there is no default", () => {
    expect(() => refsOf("summarize #123", "")).toThrow(/owner\/repo#123.*`repo owner\/repo`/);
  });

  it("takes a sentence after a command's name for a question", () => {
    expect(parse("summarize the coupon bug", TASKS)).toMatchObject({ name: "ask", text: "summarize the coupon bug" });
  });

  it.each(["", "  ", "help", "Help!", "/copilot"])("reads %j as the help", (raw) => {
    expect(parse(raw)).toEqual({ name: "help", text: "", options: {} });
  });

  it.each([
    ["why does #123 fail on &lt;T&gt;?", "why does #123 fail on <T>?"],
    ["help me understand the cache", "help me understand the cache"],
    ["clear up what this does", "clear up what this does"],
    ["ask what does git push --force do", "what does git push --force do"],
  ])("reads %s as a question", (raw, text) => {
    expect(parse(raw)).toEqual({ name: "ask", text, options: {} });
  });
});

describe("any text", () => {
  const PIECES = [
    ...["summarize ", "help ", "repo ", "please ", "--repo ", "--fresh", "—", "--a", "=", "acme/", "https://", ".git"],
    ...["#", "1", "a", "/", ".", ",", " ", "\n", "<", ">", "|", "&amp;", "`", "“", "(", "@", "\ud83d", "👩‍👩‍👧"],
  ];
  const piece = fc.constantFrom(...PIECES);
  const text = fc.oneof(fc.string({ unit: piece, maxLength: 25 }), fc.string({ unit: "binary" }));

  function expectCommandOrShortRefusal(raw) {
    for (const table of [TABLE, TASKS]) {
      try {
        parse(raw, table);
      } catch (error) {
        expect(error).toBeInstanceOf(JumpseatError);
        expect(error.message.length).toBeLessThan(200);
      }
    }
  }

  it("parses as a command or fails with a short message", () => {
    fc.assert(fc.property(text, expectCommandOrShortRefusal), SEEDED);
  });

  it("is passed to `ask` unchanged, with options parsed only at its start and end", () => {
    const property = fc.property(text, (middle) => {
      const question = `why ${middle} so`;
      const escaped = question.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
      const expected = { name: "ask", text: question.replaceAll("\u00a0", " "), options: { fresh: true } };
      expect(parse(`${escaped} --fresh`)).toEqual(expected);
      expect(parse(`ask --fresh ${escaped}`)).toEqual(expected);
    });
    fc.assert(property, SEEDED);
  });

  it("is parsed at the maximum length, however repetitive it is", () => {
    const opening = fc.constantFrom("", "summarize ", "summarize #1 --repo ", "ask ", "please");
    const property = fc.property(opening, fc.string({ unit: piece, minLength: 1, maxLength: 3 }), (start, unit) =>
      expectCommandOrShortRefusal(`${start.padEnd(MAX_COMMAND_LENGTH - 1, unit)}\0`),
    );
    fc.assert(property, { ...SEEDED, numRuns: 200 });
    expect(() => parse("a".repeat(MAX_COMMAND_LENGTH + 1))).toThrow("10,000 characters");
  });
});
