import { expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { ownWorld, SUMMARY } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";
import { startThread } from "../support/threads.ts";

it("dead-letters a request that keeps crashing its worker, and answers one that was running beside it", async () => {
  // The crashes can take longer than the default, past which a run also posts that it is done.
  const config = { limits: { notifySeconds: 600 } };
  const world = await ownWorld({ sharedRedis: true, config, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });
  await world.start("gateway");
  let worker = await world.start("worker");
  let crashes = 0;
  async function crash() {
    await worker.stop("SIGKILL");
    crashes++;
    worker = world.spawn(["worker"]);
  }
  world.model.script = ({ prompt }) => (prompt.includes("poison") || crashes < 2 ? { then: "hang" } : SUMMARY);

  const poison = await startThread(world, "a poison question");
  const innocent = await startThread(world, "an innocent question", { user: "U2" });
  // Both runs are active during the first two crashes.
  for (const requests of [2, 4]) {
    await waitFor(() => world.model.requests.length >= requests);
    await crash();
  }
  // From then on, the worker crashes whenever the poison run starts. Its model request is no signal of that, because on
  // a busy machine it can come after the guard has stopped observing the run.
  const { runId } = world.logs.find(({ msg }) => msg === "request accepted");
  await world.inRedis(async (redis) => {
    const blamedCrashes = async () => Number(await redis.hget(`jumpseat:run:${runId}`, "strikes"));
    for (const count of [1, 2]) {
      await waitFor(async () => (await blamedCrashes()) === count);
      await crash();
    }
  });

  await waitFor(() => poison.texts().join().includes("was set aside"), 150_000);
  await expect.poll(innocent.texts).toEqual([SUMMARY]);
  expect(poison.texts()).toHaveLength(1);
  // The run is counted when it ends, which is after its message has been posted.
  const metrics = async () => (await fetch(`${world.programs[0].url}/metrics`)).text();
  await expect.poll(metrics).toContain("jumpseat_set_aside_runs 1");
  const listed = async () => (await (await apiOf(world).raw("/console/operations")).json()).setAside;
  await expect.poll(listed).toMatchObject([{ text: "a poison question", status: "failed" }]);
}, 240_000);
