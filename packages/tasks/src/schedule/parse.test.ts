import { nextTimes } from "@jumpseat/core";
import { expect, it } from "vitest";
import { looksLikeScheduleArgs, parseScheduleArgs } from "./parse.ts";

it.each([
  ['add "0 9 * * 1-5" Europe/Berlin summarize #1', "0 9 * * 1-5", "Europe/Berlin", "summarize #1"],
  ["add 0 9 * * mon-fri ask what is new", "0 9 * * mon-fri", "UTC", "ask what is new"],
  ["*/15 * * * * UTC analyze acme/api", "*/15 * * * *", "UTC", "analyze acme/api"],
  ["add @daily ask 2 things", "@daily", "UTC", "ask 2 things"],
])("reads %s", (text, cron, timezone, run) =>
  expect(parseScheduleArgs(text)).toEqual({ verb: "add", cron, timezone, run }),
);

it.each([
  ['add "0 9 * *" summarize #1', "it has 4 fields"],
  ['add "61 9 * * *" summarize #1', "61 is not in 0-59"],
  ['add "0 9 30 2 *" summarize #1', "is not a cron line"],
  ['add "* * * * * *" summarize #1', "once a minute at most"],
  ['add "0 9 * * *" Europe/Berln summarize #1', "Did you mean `Europe/Berlin`?"],
  ['add "0 9 * * *" CET summarize #1', "is not a time zone"],
  ['add "0 9 * * *"', "needs a cron line and a command"],
])("explains %s", (text, reason) => expect(() => parseScheduleArgs(text)).toThrow(reason));

it("does not take an ordinary sentence for schedule arguments", () =>
  expect(looksLikeScheduleArgs("a meeting about this")).toBe(false));

it("keeps the local hour across a daylight saving change", () => {
  const times = nextTimes("0 9 * * *", "Europe/Berlin", 2, new Date("2027-03-27T00:00:00Z"));
  expect(times.map((time) => time.toISOString())).toEqual(["2027-03-27T08:00:00.000Z", "2027-03-28T07:00:00.000Z"]);
});
