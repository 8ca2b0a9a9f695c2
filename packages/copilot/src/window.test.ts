import { expect, it } from "vitest";
import { SessionFailure } from "./failures.ts";
import { shareThatFits } from "./refusals.ts";
import { shorten, sizeOf } from "./window.ts";

it.each(["word ", "語", "🙂"])("shortens the longest data block of %j, and keeps the rest", (unit) => {
  const block = (text) => `<data name="x">\n${text}\n</data>`;
  const shortened = shorten(`Read.\n${block(unit.repeat(9000))}\n${block("short")}\nWhy?`, 2000);
  expect(sizeOf(shortened)).toBeLessThanOrEqual(2000);
  expect(sizeOf(shortened)).toBeGreaterThan(1700);
  expect(shortened).toMatch(
    /^Read\.\n<data[^]*characters left out[^]*<\/data>\n<data name="x">\nshort\n<\/data>\nWhy\?$/,
  );
});

it.each([
  ["This model's maximum context length is 4096 tokens. However, your messages resulted in 8192 tokens.", 0.35],
  ["prompt is too long: 800,000 tokens > 200,000 maximum", 0.175],
  ["prompt token count of 20000 exceeds the limit of 10000", 0.35],
  ["the request exceeds the available context size, try increasing it", 0.5],
  ["Your input exceeds the context window of gpt-4o-2024-08-06.", 0.5],
  ["Unsupported value: 'temperature'", undefined],
])("after %j, sends a share of %s", (message, share) =>
  expect(shareThatFits(new SessionFailure(`400 ${message}`, "query", 400))).toBe(share),
);

it.each([0, 1])("keeps untrusted text inside its block when long instructions force a cut across it (%i)", (order) => {
  const parts = ["Do this. ".repeat(500), `<data name="x">\n${"evil ".repeat(500)}\n</data>`];
  const shortened = shorten((order ? parts.reverse() : parts).join("\n"), 1000);
  expect(shortened).toContain("evil");
  expect(shortened.replace(/<data name[^]*?<\/data>/g, "")).not.toContain("evil");
});

it("shortens an issue that is the task, and keeps the text around it whole", () => {
  const rules = "A rule. ".repeat(100);
  const text = shorten(`<task name="issue">\n${"x".repeat(9000)}\n</task>\n${rules}`, 1300);
  expect(text).toMatch(/^<task name="issue">\nx+[^]*left out[^]*x\n<\/task>/);
  expect(text).toContain(rules);
});
