import { expect, it } from "vitest";
import { isReady } from "./health.ts";

it.each([
  [{ redis: undefined, worker: undefined, slack: undefined }, 0, true],
  [{ slack: undefined, discord: "cannot reach Discord: 503" }, 0, true],
  [{ slack: "reconnecting" }, 60_000, true],
  [{ slack: "connecting" }, 1000, false],
  [{ slack: "connecting" }, 60_000, true],
  [{ redis: "unreachable", slack: undefined }, 60_000, false],
  [{ worker: "starting" }, 60_000, false],
])("with %o after %i ms, readiness is %s", (errors, uptimeMs, ready) => {
  expect(isReady(errors, uptimeMs)).toBe(ready);
});
