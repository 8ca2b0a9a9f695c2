import { readFileSync } from "node:fs";
import { apiOf } from "../support/api.ts";

export const STORED_ANSWER = "An answer from an earlier release.";

export const COUPON_BUG = { title: "Checkout fails with a coupon", body: "Paying with a coupon gives a 500." };

/** Starts the service on the sample that make.ts stored in this format, and uses every kind of data in it. */
export async function expectWhole(expect, world, format: number, env = {}) {
  const stored = JSON.parse(readFileSync(`test/formats/${format}.json`, "utf8"));
  const { github, model, slack } = world;
  Object.assign(world.env, github.signIn.env(), env);
  github.addUser({ login: "ada", token: `ghu_${stored.token}` });
  github.addRepo({ name: "acme/other" });
  github.addIssue("acme/shop", { ...COUPON_BUG, number: 1 });
  model.script = () => "A new answer.";
  world.programs.length = 0;
  const api = apiOf(world);
  const runOf = (command) => stored.runs.find((run) => run.command.startsWith(command)).id;

  await world.start("gateway");
  expect((await (await api.raw("/runs")).json()).runs).toMatchObject(stored.runs);
  expect((await world.cli(["audit"])).stdout).toBe(stored.audit);

  await world.start("worker");
  expect(await api.settled(runOf("ask Is anyone"))).toMatchObject({ status: "succeeded", text: "A new answer." });
  await api.post(`/runs/${runOf("fleet")}/inputs`, { action: (await api.read(runOf("fleet"))).buttons[1].action });
  await expect.poll(async () => (await api.read(runOf("fleet"))).error?.message).toContain("Cancelled");
  await api.run("ask What was it?", { conversation: "kept" });
  expect(model.requests.at(-1).transcript).toContain("swordfish");
  expect((await api.run("similar #1")).data.similar[0]).toMatchObject({ number: 2 });
  await expect.poll(() => world.ended).toBe(4);

  expect(await world.ephemeralReply("whoami")).toContain("ada");
  expect(await world.ephemeralReply("instructions")).toContain("Answer in Welsh.");
  expect(await world.ephemeralReply("schedule list")).toContain("`0 9 * * 1`, Europe/Berlin");
  await world.untilEnded(() => slack.command("repo", { channel: "C2" }));
  expect(JSON.stringify([slack.ephemeral.at(-1), slack.messages])).toContain("acme/other");
}
