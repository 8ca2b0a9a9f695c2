import { codeBlock } from "@jumpseat/core";
import { expect, it } from "vitest";
import { revealHiddenText } from "./reveal-hidden-text.ts";

it.each([
  ["a zero-width space", "fix\u200B it", "fix\\u{200b} it"],
  ["a change of direction", "fix \u202Eti", "fix \\u{202e}ti"],
  ["tag characters", "fix\u{E0072}\u{E006D}", "fix\\u{e0072}\\u{e006d}"],
  ["data in an emoji's variation selectors", "👍\uFE01\uFE02", "👍\\u{fe01}\\u{fe02}"],
  ["a carriage return and an escape sequence", "clear\r\u001B[2Khelp", "clear\\u{d}\\u{1b}[2Khelp"],
  ["a joiner between Latin letters", "ad\u200Dmin", "ad\\u{200d}min"],
])("reveals %s", (_, text, shown) => {
  expect(revealHiddenText(text)).toBe(shown);
});

it.each(["one\n\ttwo\r\nthree", "👩\u200D💻 ❤\uFE0F", "می\u200Cخواهم"])("leaves %j as it is", (text) => {
  expect(revealHiddenText(text)).toBe(text);
});

it("keeps a command that has its own fence inside one code block", () => {
  const shown = revealHiddenText(`run this command:\n${codeBlock("fix a\n```\n||and hide this||")}\n\nA warning.`);
  expect(shown.split("```")).toEqual([
    "run this command:\n",
    "\nfix a\n`\u200B``\n||and hide this||\n",
    "\n\nA warning.",
  ]);
});
