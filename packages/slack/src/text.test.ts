import fc from "fast-check";
import { expect, it } from "vitest";
import { contentOf } from "./content.ts";
import { escapeMentions, escapeMrkdwn, fromSlack, fromSlackCommand } from "./text.ts";

const unit = fc.constantFrom("<", ">", "!", "@", "|", "&", "amp;", "lt;", "here", "U1", "`", " ", "\n", "\\");
const markup = fc.string({ unit, maxLength: 30 });
const SEEDED = { seed: 20_252, numRuns: 2000 };

it.each([
  ["<https://example.com/?a=1&amp;b=2>", "https://example.com/?a=1&b=2"],
  ["<https://github.com/acme/api/pull/7|the fix>", "https://github.com/acme/api/pull/7"],
  ["<http://README.md|README.md>", "README.md"],
  ["<mailto:user@example.com|user@example.com>", "user@example.com"],
  ["<@U1> <@U2|ada> <!here> <!subteam^S1|@ops>", "@U1 @ada @here @ops"],
  ["<#C1|general> <#C2|>", "#general #C2"],
  ["List&lt;T&gt;\u00a0&amp;lt;", "List<T> &lt;"],
])("reads Slack's %s as %s", (raw, typed) => {
  expect(fromSlack(raw)).toBe(typed);
});

it.each([
  "Map<String, List<Int>>",
  "a < b || c > d",
  "<!DOCTYPE html> <xs:element> <#if x> <@Inject>",
  "<b>&amp;</b>",
  "a && b &lt; c",
])("keeps the command text %s, whether or not Slack escaped it", (typed) => {
  expect(fromSlackCommand(typed)).toBe(typed);
  expect(fromSlackCommand(escapeMrkdwn(typed))).toBe(typed);
});

it("reads mentions and links in a command", () => {
  expect(fromSlackCommand("<@U1|ada> <#C1|ops> <http://a.md|a.md> List<T>")).toBe("@ada #ops a.md List<T>");
});

it("round-trips any text through Slack's escaping", () => {
  fc.assert(
    fc.property(markup, (text) => fromSlack(escapeMrkdwn(text)) === text),
    SEEDED,
  );
});

it.each(["<!channel>", "<!here|here>", "<!subteam^S1>", "<@U1>", "`<@U1>`", "@everyone", "(@here)"])(
  "breaks the ping in %s without changing how it looks",
  (text) => {
    expect(escapeMentions(text)).not.toMatch(/<[!@]|@(?:here|everyone)/);
    expect(escapeMentions(text).replaceAll("\u200b", "")).toBe(text);
  },
);

it.each(["user@example.com", "ops@here.com", "`List<T>`", "<!DOCTYPE html>", "<!-- note -->", "@octokit/core"])(
  "leaves %s as written",
  (text) => {
    expect(escapeMentions(text)).toBe(text);
  },
);

it("leaves no ping in any text, and changes nothing more the second time", () => {
  const property = fc.property(markup, (text) => {
    expect(escapeMentions(text)).not.toMatch(/<[!@]/);
    expect(escapeMentions(text).replaceAll("\u200b", "")).toBe(text);
    expect(escapeMentions(escapeMentions(text))).toBe(escapeMentions(text));
  });
  fc.assert(property, SEEDED);
});

it("lets no footer ping or break out of its link", () => {
  const { blocks } = contentOf({ text: "Hi", footer: [{ text: "a> <!here>", url: "https://example.com/a|b" }] });
  expect(blocks[1].elements[0].text).toBe("<https://example.com/a%7Cb|a&gt; &lt;\u200b!here&gt;>");
});
