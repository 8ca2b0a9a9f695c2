import { sleep } from "@jumpseat/core";
import { API_TOKEN, apiOf } from "../test/support/api.ts";
import { agents, create, SHOP_COMMANDS, SHOP } from "../test/support/fleet.ts";
import { World } from "../test/support/world.ts";

const MODEL_MS = Number(process.argv[2] ?? 10_000);
const REQUESTS_PER_TRACK = 2;
const DEPTH = 3;
const PLAN =
  "1. A in src/a/ 2. B in src/b/ 3. C in src/c/ 4. D in src/d/ (after 1, 2) 5. E in src/e/ (after 3) 6. F in src/f/ (after 4, 5)";

async function timeFleet(tracksAtOnce: number): Promise<number> {
  const config = { repos: { "acme/shop": SHOP_COMMANDS }, limits: { tracksAtOnce } };
  const world = await World.create({ config, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });
  try {
    world.github.commit("acme/shop", SHOP);
    const script = agents(Object.fromEntries([..."abcdef"].map((name, at) => [at + 1, [create(`src/${name}/f`)]])));
    world.model.script = script;
    await world.start();
    const api = apiOf(world);
    await api.run(`fleet ${PLAN} --yes`);

    world.model.script = (request) => sleep(MODEL_MS).then(() => script(request));
    const began = performance.now();
    const { id } = await api.start(`fleet ${PLAN} --yes`);
    await (await api.raw(`/runs/${id}/events`)).text();
    const ms = performance.now() - began;
    const { status, data } = await api.read(id);
    if (status !== "succeeded" || !data.verified) throw new Error(`The fleet ended as ${status}`);
    return ms;
  } finally {
    await world.close();
  }
}

// One more request writes the commit messages and the description.
const criticalMs = (DEPTH * REQUESTS_PER_TRACK + 1) * MODEL_MS;
const times = { "In parallel": await timeFleet(4), "One by one": await timeFleet(1) };
console.log(`Six tracks, three deep, ${MODEL_MS} ms for each model request: a critical path of ${criticalMs / 1000} s`);
for (const [name, ms] of Object.entries(times))
  console.log(`${name}: ${(ms / 1000).toFixed(1)} s, ${(ms / criticalMs).toFixed(2)} times the critical path`);
