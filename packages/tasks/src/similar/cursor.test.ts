import { describe, expect, it } from "vitest";
import { advance, queryAt, START } from "./cursor.ts";

const NOW = Date.parse("2026-01-01T00:00:00Z");
const at = (second) => new Date(Date.parse("2025-01-01T00:00:00Z") + second * 1000).toISOString().replace(".000", "");

function scan(issues, from = START, between = () => undefined) {
  const seen = new Set();
  for (let cursor = from, calls = 1; ; calls++) {
    const offset = Number(queryAt(cursor).cursor ?? 0);
    const all = issues
      .filter(({ updatedAt }) => updatedAt >= (cursor.since ?? ""))
      .sort((a, b) => a.updatedAt.localeCompare(b.updatedAt) || a.number - b.number);
    const listed = all.slice(offset, offset + 100);
    for (const { number } of listed) seen.add(number);
    const next = advance(cursor, { issues: listed, next: all[offset + 100] && String(offset + 100) }, NOW);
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

  it("skips none from a position that an older release stored", () => {
    const stored = { since: at(0), page: 3, onward: { since: at(9000), atEnd: true } };
    expect(scan(make(), stored).seen.size).toBe(1000);
  });

  it("lets the next scan finish in one request", () => {
    expect(scan(make(), scan(make()).cursor).calls).toBe(1);
  });
});
