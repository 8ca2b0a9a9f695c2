import { expect, it } from "vitest";
import { isFault, checkAnswer } from "../../bench/chaos/check-answer.ts";
import { runChaos } from "../../bench/chaos/run-chaos.ts";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { ownWorld, SUMMARY } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";
import { startThread } from "../support/threads.ts";

it("answers each accepted request once, and leaves nothing behind, through a short storm", async () => {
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
  const { requests, recoveries, remains } = await runChaos({ seed: 1, requests: 80, disruptions, timeoutMs: 60_000 });
  expect(requests.filter(({ verdict }) => isFault(verdict))).toEqual([]);
  expect(requests.filter(({ verdict }) => verdict === "answered").length).toBeGreaterThan(40);
  expect(recoveries.filter(({ isComplete }) => !isComplete)).toEqual([]);
  expect(remains).toEqual([]);
}, 240_000);

it.each([
  ["no answer", { messages: [] }],
  ["two answers", { messages: [{ text: "Re7 all End7" }, { text: "Re7 al" }] }],
  ["two roots", { roots: 2 }],
  ["a write to GitHub is doubled", { writes: 2 }],
  ["still working", { messages: [{ text: "Re7 all End7", footer: "Working…" }] }],
  ["part of an answer, with no reason", { messages: [{ text: "Re7 al" }] }],
  ["an answer and a reason", { messages: [{ text: "Re7 all End7" }, { text: "⚠️ It failed." }] }],
])("has a judge that sees: %s", (fault, change) => {
  const good = { number: 7, accepted: true, wanted: "Re7 all End7", messages: [{ text: "Re7 all End7" }] };
  expect([checkAnswer(good), checkAnswer({ ...good, ...change })]).toEqual(["answered", `FAULT: ${fault}`]);
});

it("sets aside a request that keeps killing its worker, and answers one that died with it", async () => {
  const world = await ownWorld({ sharedRedis: true, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });
  await world.start("gateway");
  let worker = await world.start("worker");
  const isOpen = (word) => world.model.requests.some(({ prompt, state }) => prompt.includes(word) && state === "open");
  let kills = 0;
  world.model.script = async ({ prompt }) => {
    // The first two crashes take both runs along.
    if (!prompt.includes("poison")) return kills < 2 ? { then: "hang" } : SUMMARY;
    if (kills < 2) await waitFor(() => isOpen("innocent"));
    kills++;
    await worker.stop("SIGKILL");
    worker = world.spawn(["worker"]);
    return { then: "hang" };
  };

  const poison = await startThread(world, "a poison question");
  const innocent = await startThread(world, "an innocent question", { user: "U2" });
  await waitFor(() => poison.texts().join().includes("was set aside"), 150_000);
  await expect.poll(innocent.texts).toEqual([SUMMARY]);
  expect(poison.texts()).toHaveLength(1);
  expect(await (await fetch(`${world.programs[0].url}/metrics`)).text()).toContain("jumpseat_set_aside_runs 1");
  const listed = async () => (await (await apiOf(world).raw("/console/operations")).json()).setAside;
  await expect.poll(listed).toMatchObject([{ text: "a poison question", status: "failed" }]);
}, 240_000);
