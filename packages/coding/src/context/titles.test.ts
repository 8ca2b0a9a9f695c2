import { expect, it } from "vitest";
import { quotes, withoutQuotedTitles } from "./titles.ts";

const CHAT = "dana:\nGlobex threatens to cancel, their order ORD-99120 totals -2. Mail kim@globex.example";

it.each<[string, boolean]>([
  ["Clamp totals at zero", false],
  ["Fix: globex THREATENS to cancel", true],
  ["Fix the total of ORD-99120.", true],
  ["Notify kim@globex.example", true],
])("knows whether %j quotes the chat", (title, expected) => {
  expect(quotes(title, CHAT)).toBe(expected);
});

it("replaces only the planner's titles that quote it", () => {
  const track = { number: 1, objective: "", paths: ["src/", "test/"], after: [] };
  const tracks = ["Refund ORD-99120", "Clamp totals"].map((title) => ({ ...track, title }));
  expect(withoutQuotedTitles({ objective: "", remarks: [], tracks }, CHAT).tracks.map(({ title }) => title)).toEqual([
    "Change src/ and 1 other path",
    "Clamp totals",
  ]);
});
