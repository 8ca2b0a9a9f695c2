import { describe, expect, it } from "vitest";
import { advance, START } from "./cursor.ts";

const NOW = Date.parse("2026-01-01T00:00:00Z");
const at = (second) => new Date(Date.parse("2025-01-01T00:00:00Z") + second * 1000).toISOString().replace(".000", "");

function scan(issues, from = START, between = () => undefined) {
  const seen = new Set();
  for (let cursor = from, calls = 1; ; calls++) {
    const listed = issues
      .filter(({ updatedAt }) => updatedAt >= (cursor.since ?? ""))
      .sort((a, b) => a.updatedAt.localeCompare(b.updatedAt) || a.number - b.number)
      .slice((cursor.page - 1) * 100, cursor.page * 100);
    for (const { number } of listed) seen.add(number);
    const next = advance(cursor, listed, NOW);
    cursor = next.cursor;
    if (next.atEnd) return { seen, cursor, calls };
    between(calls);
  }
}

describe.each([1, 7, 100, 250, 1000])("a scan of 1,000 issues, with %i updated in each second", (perSecond) => {
  const make = () =>
    Array.from({ length: 1000 }, (_, number) => ({ number, updatedAt: at(Math.floor(number / perSecond)) }));

  it("skips none while others are edited and deleted between its pages", () => {
    const issues = make();
    const { seen } = scan(issues, START, (calls) => {
      issues.splice(calls * 3, 2);
      issues[calls * 11].updatedAt = at(5000 + calls);
    });
    expect(issues.filter(({ number }) => !seen.has(number))).toEqual([]);
  });

  it("lets the next scan finish in one request", () => {
    expect(scan(make(), scan(make()).cursor).calls).toBe(1);
  });
});
