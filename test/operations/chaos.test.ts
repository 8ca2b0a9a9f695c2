import { expect, it } from "vitest";
import { isFault, checkAnswer } from "../../bench/chaos/check-answer.ts";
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
  const { requests, recoveries, leaks } = await runChaos({ seed: 1, requests: 80, disruptions, timeoutMs: 60_000 });
  expect(requests.filter(({ verdict }) => isFault(verdict))).toEqual([]);
  expect(requests.filter(({ verdict }) => verdict === "answered").length).toBeGreaterThan(40);
  expect(recoveries.filter(({ isComplete }) => !isComplete)).toEqual([]);
  expect(leaks).toEqual([]);
}, 240_000);

it.each([
  ["no answer", { messages: [] }],
  ["two answers", { messages: [{ text: "Re7 all End7" }, { text: "Re7 al" }] }],
  ["two roots", { roots: 2 }],
  ["a write to GitHub is doubled", { writes: 2 }],
  ["still working", { messages: [{ text: "Re7 all End7", footer: "Working…" }] }],
  ["part of an answer, with no reason", { messages: [{ text: "Re7 al" }] }],
  ["an answer and a reason", { messages: [{ text: "Re7 all End7" }, { text: "⚠️ It failed." }] }],
])("the answer check detects: %s", (fault, change) => {
  const good = { number: 7, accepted: true, wanted: "Re7 all End7", messages: [{ text: "Re7 all End7" }] };
  expect([checkAnswer(good), checkAnswer({ ...good, ...change })]).toEqual(["answered", `FAULT: ${fault}`]);
});
