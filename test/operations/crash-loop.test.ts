import { expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { ownWorld, SUMMARY } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";
import { startThread } from "../support/threads.ts";

it("dead-letters a request that keeps crashing its worker, and answers one that was running beside it", async () => {
  const world = await ownWorld({ sharedRedis: true, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });
  await world.start("gateway");
  let worker = await world.start("worker");
  const isOpen = (word) => world.model.requests.some(({ prompt, state }) => prompt.includes(word) && state === "open");
  let kills = 0;
  world.model.script = async ({ prompt }) => {
    // Both runs are active during the first two crashes.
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
