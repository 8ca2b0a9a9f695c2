import { SurfaceError } from "@jumpseat/core";
import { expect, it, vi } from "vitest";
import { createPacer, HistoryReader } from "./history-reader.ts";

const newReader = () => new HistoryReader(async () => undefined, { warn() {} }, new AbortController().signal);

it.each([
  [{ kind: "limited", waitMs: 1 }, 3, true],
  [{ kind: "limited", waitMs: 3_600_000 }, 1, true],
  [{ kind: "refused", hint: "No" }, 1, false],
])("gives up on %j after %i calls", async (failure, calls, isWorthRetrying) => {
  const [reader, call] = [newReader(), vi.fn().mockRejectedValue(new SurfaceError(failure))];
  expect(await reader.read("history", "a channel", call)).toBeUndefined();
  expect(call).toHaveBeenCalledTimes(calls);
  expect(reader).toMatchObject({ unread: 1, isWorthRetrying });
});

it("makes at most 300 calls", async () => {
  const [reader, call] = [newReader(), vi.fn().mockResolvedValue([])];
  for (let index = 0; index < 302; index++) await reader.read("history", "a channel", call);
  expect([call.mock.calls.length, reader.unread]).toEqual([300, 2]);
});

it("makes only a method that has used up its calls wait", async () => {
  const pace = createPacer({ calls: 2, perMs: 60_000 }, AbortSignal.abort(new Error("had to wait")));
  for (const method of ["history", "history", "replies"]) await pace(method);
  await expect(pace("history")).rejects.toThrow("had to wait");
});
