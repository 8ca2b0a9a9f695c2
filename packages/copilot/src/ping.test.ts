import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { pingFailureReason } from "./ping.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const silence = () => new Promise(() => undefined);
const closed = () => Promise.reject(new Error("Connection is closed."));

it.each([
  ["answers", () => Promise.resolve(), undefined, 0],
  ["is busy for 20 s", (ms) => (ms < 20_000 ? silence() : Promise.resolve()), undefined, 20_000],
  ["has exited", closed, "Connection is closed.", 0],
  ["exits during a ping", (ms) => (ms === 0 ? silence() : closed()), "Connection is closed.", 2000],
  ["hangs", silence, "No answer within 2000 ms", 30_000],
])("judges a runtime that %s", async (_, ping, reason, afterMs) => {
  const start = Date.now();
  const elapsed = () => Date.now() - start;
  const judged = pingFailureReason({ ping: () => ping(elapsed()) }).then((found) => [found, elapsed()]);
  await vi.runAllTimersAsync();
  expect(await judged).toEqual([reason, afterMs]);
});
