// Stores one of each kind of data with the current build, and saves it as a Redis dump and as a backup.
// Usage: npm run build && npx tsx test/formats/make.ts <format>
import { copyFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { DAY, HOUR } from "@jumpseat/core";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { SHOP } from "../support/fleet.ts";
import { signIn } from "../support/threads.ts";
import { World } from "../support/world.ts";
import { COUPON_BUG, STORED_ANSWER } from "./contents.ts";

/** The program's clock is moved this far ahead, so that nothing in the sample expires. */
const AHEAD_MS = 100 * 365 * DAY;
const clock = `const { now } = Date; Date.now = () => now() + ${AHEAD_MS};`;
const env = {
  JUMPSEAT_API_TOKEN: API_TOKEN,
  NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(clock)}`,
};

const stem = resolve("test/formats", process.argv[2]);
const world = await World.create({ sharedRedis: true, env });
const { github, model } = world;
const api = apiOf(world);
Object.assign(world.env, github.signIn.env());
github.signIn.tokenSeconds = undefined;
github.commit("acme/shop", SHOP);
github.addRepo({ name: "acme/other" });
for (const number of [1, 2]) github.addIssue("acme/shop", { ...COUPON_BUG, number });
model.script = () => STORED_ANSWER;

const [gateway, worker] = [await world.start("gateway"), await world.start("worker")];
const token = await signIn(world, "U1", "ada");
await world.ephemeralReply("instructions Answer in Welsh.");
await world.ephemeralReply("schedule add “0 9 * * 1” Europe/Berlin summarize #1");
await world.untilEnded(() => world.slack.command("repo acme/other", { channel: "C2" }));
await api.run("summarize #1");
await api.run("similar #1");
await api.run("ask The password is swordfish.", { conversation: "kept" });
await api.run("fleet 1. Flags in src/api/ 2. Toggles in src/ui/");
await worker.stop();
await api.start("ask Is anyone there?");

const { runs } = await (await api.raw("/runs")).json();
const audit = (await world.cli(["audit"])).stdout;
writeFileSync(`${stem}.json`, `${JSON.stringify({ token: token.replace("ghu_", ""), audit, runs }, null, 2)}\n`);
await gateway.stop();
// Expiries and scores that Redis takes from its own clock must be moved ahead separately.
await world.inRedis(async (redis) => {
  for (const key of await redis.keys("*")) {
    const ttl = await redis.pttl(key);
    if (ttl > 0) await (ttl > HOUR ? redis.pexpire(key, AHEAD_MS) : redis.del(key));
    if (/^jumpseat:(runs|alarms|waiting)/.test(key))
      for (const member of await redis.zrange(key, 0, -1)) await redis.zincrby(key, AHEAD_MS, member);
  }
});
await world.cli(["backup", `${stem}.backup`]);
await world.inRedis((redis) => redis.save());
copyFileSync(join(world.redis.folder, "dump.rdb"), `${stem}.rdb`);
await world.close();
