import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ownWorld, sharedWorld, SUMMARY } from "../support/fixtures.ts";

it("run starts a temporary service, and keeps its data", async () => {
  const world = await ownWorld();
  const first = await world.cli(["run", "summarize #123"]);
  expect(first).toMatchObject({ code: 0, stdout: `**Checkout fails with a coupon**\n\n${SUMMARY}\n` });
  expect(world.privateRedisPid()).toBeUndefined();

  const second = await world.cli(["run", "--json", "summarize", "123"]);
  expect(JSON.parse(second.stdout)).toMatchObject({
    command: "summarize 123",
    status: "succeeded",
    error: null,
    data: { summaries: [{ repo: "acme/shop", number: 123, source: "cache", text: SUMMARY }] },
  });
});

describe("beside a running service", () => {
  let world;
  sharedWorld({}, (made) => (world = made));

  it("run joins it, and leaves its Redis running", async () => {
    const pid = world.privateRedisPid();
    const { stdout } = await world.untilEnded(() => world.cli(["run", "--json", "summarize", "123", "--fresh"]));
    expect(JSON.parse(stdout).usage).toMatchObject({ requests: 1, model: "stand-in" });
    expect(world.privateRedisPid()).toBe(pid);
  });

  it.each([
    ["summarize #404", 1, "acme/shop#404 was not found"],
    ["summarize #12x", 2, "`#12x` is not an issue"],
  ])("run %s exits with %i and says why", async (command, code, reason) => {
    expect(await world.cli(["run", command])).toEqual({ code, stdout: "", stderr: expect.stringContaining(reason) });
  });

  it("run exits with 3 on a fallback", async () => {
    world.model.script = () => ({ status: 404 });
    const result = await world.cli(["run", "summarize #123 --fresh"]);
    expect(result).toMatchObject({ code: 3, stdout: expect.stringContaining("not by the model") });
  });

  it("run strips terminal escape sequences from model text", async () => {
    world.model.script = () => "Plain\u001b]0;title\u0007 \u001b[2Jtext";
    expect((await world.cli(["run", "summarize #123 --fresh"])).stdout).toMatch(/\n\nPlain text\n$/);
  });

  it("a second start names the port that is taken", async () => {
    const { port } = new URL(world.programs[0].url);
    expect(await world.cli(["gateway"], { PORT: port })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("Change PORT"),
    });
  });
});

it("config masks secrets, and a wrong setting gets a hint and no stack trace", async () => {
  const world = await ownWorld();
  const { stdout } = await world.cli(["config"]);
  expect(JSON.parse(stdout).defaultRepo).toBe("acme/shop");
  expect(stdout).not.toContain(world.env.SLACK_BOT_TOKEN);

  writeFileSync(join(world.folder, "jumpseat.yml"), "acess:\n  repos: []\n");
  const { code, stderr } = await world.cli(["start"]);
  expect(code).toBe(2);
  expect(stderr).toMatch(/jumpseat\.yml.*acess.*access/);
  expect(stderr).not.toContain("    at ");
});

it("says how to get Redis when there is none", async () => {
  const world = await ownWorld();
  expect(await world.cli(["start"], { PATH: world.folder })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("REDIS_URL"),
  });
});
