import { describe, expect, it } from "vitest";
import { contentOf, parseCustomId } from "./content.ts";

const steps = [1, 2, 3, 4].map((n) => ({ id: `${n}`, label: `${n}`.repeat(90), state: "done" as const }));

describe("a message", () => {
  it("drops its oldest steps before its footer, and never its text", () => {
    const text = "x".repeat(1800);
    const { content } = contentOf({ text, steps, footer: [{ text: "Working…" }] });
    expect(content).toBe(`${text}\n-# ✓ ${"4".repeat(90)}\n-# Working…`);
  });

  it("drops the footer's links next, and keeps the mention", () => {
    const footer = [{ text: "a#1", url: `https://example.com/${"p".repeat(300)}` }];
    const { content, allowed_mentions } = contentOf({ text: "x".repeat(1800), footer, notify: true }, { user: "7" });
    expect(content.slice(1800)).toBe("\n-# <@7> · a#1");
    expect(allowed_mentions).toEqual({ parse: [], users: ["7"] });
  });

  it("holds 25 buttons in rows of five, each of which encodes its run and action", () => {
    const buttons = Array.from({ length: 27 }, () => ({ label: "l".repeat(99), action: "pick a b" }));
    const rows = contentOf({ text: "?", footer: [], buttons }, { runId: "r1" }).components.map((row) => row.components);
    expect(rows.map(({ length }) => length)).toEqual([5, 5, 5, 5, 5]);
    expect(new Set(rows.flat().map((button) => button.custom_id)).size).toBe(25);
    for (const { label, custom_id: id } of rows.flat()) {
      expect(label).toHaveLength(80);
      expect(parseCustomId(id)).toEqual({ runId: "r1", action: "pick a b" });
    }
  });
});
