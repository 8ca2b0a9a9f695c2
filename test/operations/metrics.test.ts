import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { parse } from "yaml";
import { runtimeOf } from "../support/processes.ts";
import { scriptedStream, World } from "../support/world.ts";

let world, gateway, worker;

async function scrape({ url }) {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n").filter((line) => /^\w/.test(line));
  return Object.fromEntries(lines.map((line) => [line.replace(/ \S+$/, ""), Number(line.split(" ").at(-1))]));
}

beforeAll(async () => {
  world = await World.create({ sharedRedis: true });
  world.github.addIssue("acme/shop", { number: 1, title: "Checkout fails", body: "It gives a 500." });
  gateway = await world.start("gateway");
});
afterAll(() => world.close());

it("a request with no worker shows as depth and wait", async () => {
  await world.slack.command("summarize #1");
  await expect
    .poll(() => scrape(gateway))
    .toMatchObject({
      'jumpseat_queue_depth{lane="short"}': 1,
      'jumpseat_queue_depth{lane="long"}': 0,
      jumpseat_waiting_runs: 1,
      jumpseat_workers: 0,
      'jumpseat_part_up{part="slack"}': 1,
    });
  expect((await scrape(gateway)).jumpseat_oldest_wait_seconds).toBeGreaterThan(0);
});

it("a worker counts its sessions, outcomes, first texts and tokens", async () => {
  const stream = scriptedStream();
  world.model.script = () => stream.answer;
  worker = await world.start("worker");
  stream.write("Checkout is broken.");
  await expect.poll(() => scrape(worker)).toMatchObject({ jumpseat_live_sessions: 1, jumpseat_active_runs: 1 });
  stream.end();
  await world.idle();
  await world.command("summarize #404");

  await expect
    .poll(() => scrape(worker))
    .toMatchObject({
      'jumpseat_runs_total{command="summarize",status="succeeded"}': 1,
      'jumpseat_runs_total{command="summarize",status="failed"}': 1,
      'jumpseat_queue_wait_seconds_count{lane="short"}': 2,
      'jumpseat_first_text_seconds_count{command="summarize"}': 1,
      'jumpseat_queue_depth{lane="short"}': 0,
      jumpseat_waiting_runs: 0,
      jumpseat_model_requests_total: 1,
      jumpseat_live_sessions: 0,
      jumpseat_runtime_restarts_total: 0,
    });
  expect((await scrape(worker))['jumpseat_tokens_total{direction="input"}']).toBeGreaterThan(0);
});

it("a replaced runtime is counted", async () => {
  process.kill(runtimeOf(worker), "SIGKILL");
  await expect.poll(() => scrape(worker)).toMatchObject({ jumpseat_runtime_restarts_total: 1 });
});

it("the alert rules and the manual name only metrics that exist", async () => {
  const served = Object.keys(await scrape(worker)).map((name) => name.replace(/(_count)?(\{.*)?$/, ""));
  const { rules } = parse(readFileSync("deploy/alerts.yml", "utf8")).groups[0];
  const text = [...rules.map(({ expr }) => expr), readFileSync("docs/monitoring.md", "utf8")].join();
  expect(served).toEqual(expect.arrayContaining(text.match(/jumpseat_\w+/g)));
});

it("a Redis outage is reported, and the queue is not shown as empty", async () => {
  await world.redis.kill();
  await expect.poll(() => scrape(gateway)).toMatchObject({ 'jumpseat_part_up{part="redis"}': 0 });
  expect(await scrape(gateway)).not.toHaveProperty("jumpseat_waiting_runs");
});
