import { expect, it } from "vitest";
import { mrkdwnSections } from "./mrkdwn.ts";

const texts = (markdown: string) => mrkdwnSections(markdown).map(({ text }) => text?.text ?? "");

it.each([
  ["**a** *b* ~~c~~ `d<e>` a\\_b", "*a* _b_ ~c~ `d&lt;e&gt;` a_b"],
  ["# Title\nText\n\nMore\nlines", "*Title*\nText\n\nMore\nlines"],
  ["[a > b](https://example.com/?a=1&b=2)", "<https://example.com/?a=1&amp;b=2|a &gt; b>"],
  ["Open https://example.com/a_b now", "Open <https://example.com/a_b> now"],
  ["Try:\n- a\n  - b\n- c\n\n3. d\n4. e\n\nEnd", "Try:\n• a\n    • b\n• c\n\n3. d\n4. e\n\nEnd"],
  ["> a\n> b\n\nc", "> a\n> b\n\nc"],
  ["```ts\na < b && **c**\n```\nd", "```\na &lt; b &amp;&amp; **c**\n```\nd"],
  ["| a |\n| - |\n| b |", "```\n| a |\n| - |\n| b |\n```"],
  ["[a](!channel) [b](@U1) <!here> List<T>", "[a](!channel) [b](@U1) &lt;!here&gt; List&lt;T&gt;"],
])("converts %j", (markdown, mrkdwn) => {
  expect(texts(markdown)).toEqual([mrkdwn]);
});

it("fits the longest message into Slack's limits, even if all of it needs escaping", () => {
  const sections = texts("&".repeat(11_500));
  expect(sections.join("")).toBe("&amp;".repeat(11_500));
  expect(sections.length).toBeLessThan(48);
  expect(Math.max(...sections.map(({ length }) => length))).toBeLessThanOrEqual(3000);
});
