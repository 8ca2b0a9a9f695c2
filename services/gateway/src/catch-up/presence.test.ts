import { expect, it } from "vitest";
import { withConnection, withSearch } from "./presence.ts";

const s = (seconds) => seconds * 1000;
const gap = (from, to, failures = 0) => ({ from: s(from), to: s(to), failures });

it.each([
  ["a first start opens no gap", undefined, undefined],
  ["a connection that lasted opens none", { since: 0, seenAt: s(950) }, undefined],
  ["a new one reaches back before the last heartbeat", { since: 0, seenAt: s(500) }, gap(380, 905)],
  ["but not before the first start", { since: s(490), seenAt: s(500) }, gap(490, 905)],
  ["an unsearched gap is kept", { since: 0, seenAt: s(500), gap: gap(100, 200, 2) }, gap(100, 905)],
])("%s", (_, before, expected) => {
  const after = withConnection(before, s(900), s(1000));
  expect([after.seenAt, after.gap]).toEqual([s(1000), expected]);
});

it.each([
  ["closes its gap", gap(1, 2), "closed", undefined],
  ["counts a failure", gap(1, 2), "failed", gap(1, 2, 1)],
  ["leaves a gap that grew meanwhile", gap(1, 9), "closed", gap(1, 9)],
])("a search %s", (_, current, outcome, expected) => {
  expect(withSearch({ since: 0, seenAt: 0, gap: current }, gap(1, 2), outcome).gap).toEqual(expected);
});
