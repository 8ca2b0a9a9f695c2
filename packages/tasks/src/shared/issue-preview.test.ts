import { expect, it } from "vitest";
import { previewOf, titleOf } from "./issue-preview.ts";

const preview = (body, labels = []) => previewOf({ kind: "issue", state: "open", labels, body });
const sentenceOf = (body) => preview(body).split("\n\n> ")[1];

it("gives the state, the labels and the first sentence", () => {
  expect(preview("It fails. Badly.", ["bug", "p1"])).toBe("Open issue, labelled `bug`, `p1`.\n\n> It fails.");
  expect(titleOf({ title: " a*b " })).toBe("**a\\*b**");
});

it.each([
  ["a bug template", "**Describe the bug**\r\nIt fails. Badly.\r\n\r\n**To Reproduce**\r\n1. Go to '...'"],
  ["a template with hard breaks", "**Describe the bug**  \nIt fails. Badly."],
  ["an issue form", "### Checks\n\n- [x] I searched.\n\n### Version\n\n_No response_\n\n### What?\n\nIt fails."],
  ["a form that begins with a version", "### Version\n\n20.19.0\n\n### What happened?\n\nIt fails."],
  ["a pull request template", "<!--\nThanks! Fill this in.\n-->\n## Summary\nIt fails. <!-- Why? -->"],
  ["a template's quoted notice", "> [!NOTE]\n> Read the guide first.\n\nIt fails."],
  ["a screenshot and a log", "![shot](https://example.com/a.png)\n\n```\nError. Here.\n```\nIt\nfails. Badly."],
  ["a greeting", "Hi all,\n\nIt **fails**. Badly."],
  ["a list", "## Changes\n- [ ] Tests\n- It [fails](https://example.com).\n- Badly."],
])("finds the reporter's first sentence in %s", (_, body) => {
  expect(sentenceOf(body)).toBe("It fails.");
});

it.each([
  "See https://example.com/a?page=2 for v1.2.3 of java.io.File.",
  "It fails when a != b.",
  "Some stores, e.g. S3, fail.",
  "Why does it fail?",
  "保存に失敗します。",
])("finds the real end of the sentence: %s", (sentence) => {
  expect(sentenceOf(`${sentence} More here.`)).toBe(sentence);
});

it.each(["", "<!-- never closed", "## Summary\n\n- [ ] Tests"])("quotes nothing from %j", (body) => {
  expect(preview(body)).toBe("Open issue, with no labels.");
});

it.each([">", "> ", "- ", "1. ", "*", "*a ", "_*", "[", "![a](", "<!--", "`a", "word "])(
  "stays short on a body that repeats %j",
  (unit) => {
    expect(preview(`${unit.repeat(20_000)}a`).length).toBeLessThan(700);
  },
);
