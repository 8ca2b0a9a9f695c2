import { expect, it } from "vitest";
import { isFault } from "../../bench/chaos/check-answer.ts";
import { REQUEST_MIXES } from "../../bench/chaos/requests.ts";
import { runChaos } from "../../bench/chaos/run-chaos.ts";

it("answers each accepted request once, and leaves nothing behind, through a short chaos run", async () => {
  const disruptions = [
    "kill a worker",
    "kill a runtime",
    "kill a gateway",
    "kill Redis",
    "freeze a worker",
    "drop Slack's sockets",
    "Slack: a post's reply is lost",
    "GitHub: a post's reply is lost",
  ];
  const { requests, recoveries, leaks } = await runChaos({
    seed: 1,
    requests: 80,
    mix: REQUEST_MIXES.basic,
    disruptions,
    timeoutMs: 60_000,
  });
  expect(requests.filter(({ verdict }) => isFault(verdict))).toEqual([]);
  expect(requests.filter(({ verdict }) => verdict === "answered").length).toBeGreaterThan(40);
  expect(recoveries.filter(({ isComplete }) => !isComplete)).toEqual([]);
  expect(leaks).toEqual([]);
}, 240_000);
