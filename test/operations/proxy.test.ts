import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { CHECKOUT_BUG } from "../support/fixtures.ts";
import { createProxiedWorld } from "../support/proxied-world.ts";
import { answeredThread, signIn } from "../support/threads.ts";

describe("behind a proxy", () => {
  let world, proxy, close;
  const address = (password: string) => proxy.url.replace("//", `//me:${password}@`);

  beforeAll(async () => {
    ({ world, proxy, close } = await createProxiedWorld("me:hush@1"));
    writeFileSync(join(world.folder, ".env"), `HTTPS_PROXY=${address("hush%401")}\n`);
    Object.assign(world.env, world.github.app.env(), world.github.signIn.env());
    world.github.addIssue("acme/shop", CHECKOUT_BUG);
    world.github.commit("acme/shop", { "README.md": "A shop\n" });
  });
  afterAll(() => close());

  it("reaches Slack, Discord, their files, GitHub, git and the model, and logs no password", async () => {
    const { slack, discord, model } = world;
    const program = await world.start("start", { LOG_LEVEL: "debug" });
    await expect.poll(() => program.stderr).toMatch(/connected to Slack/);
    await expect.poll(() => program.stderr).toMatch(/connected to Discord/);
    model.script = () => "## Project Overview\n\nA small shop.";
    const files = (content) => [{ name: "app.log", mediaType: "text/plain", content: Buffer.from(content) }];

    await answeredThread(world, "what is this?", { files: files("from Slack") });
    expect(model.requests.at(-1).transcript).toContain("from Slack");
    await world.untilEnded(() => discord.mention("what is this?", { files: files("from Discord") }));
    expect(model.requests.at(-1).transcript).toContain("from Discord");
    expect((await world.command("analyze")).at(-1).text).toContain("A small shop.");
    await signIn(world, "U1", "octocat");
    expect(slack.calls.some(({ path }) => path.includes("/commands/"))).toBe(true);

    await program.stop();
    expect(proxy.refused).toEqual([]);
    expect(program.stderr).not.toContain("hush");
  });

  it("names the proxy, and offers no retry, when its password or scheme is wrong", async () => {
    const run = await world.cli(["run", "summarize #123"], { https_proxy: address("hush2") });
    expect(run.stderr).toMatch(/proxy refused the connection to GitHub.*HTTPS_PROXY/);
    expect(run.stderr).not.toMatch(/try again|hush/i);
    const doctor = await world.cli(["doctor"], { https_proxy: address("hush%401").replace("http:", "https:") });
    expect(doctor.stdout).toMatch(/✗ Proxy .*change that to http:/);
  });

  it("has doctor name a wrong password, and init refuse an address that is none", async () => {
    const [doctor, init] = await Promise.all([
      world.cli(["doctor"], { https_proxy: address("hush2") }),
      world.cli(["init", "--yes", "--set", "GITHUB_TOKEN"], { https_proxy: "me:hush@proxy.test:port" }),
    ]);
    expect(doctor.stdout).toMatch(/✗ Proxy +The proxy wants a valid user name and password. Put them in HTTPS_PROXY/);
    expect(doctor.stdout).toMatch(/✗ Slack bot .*Fix the proxy first/);
    expect(doctor.stdout).not.toMatch(/_URL/);
    expect([init.code, init.stdout + init.stderr]).toEqual([
      2,
      expect.stringContaining("https_proxy must be the address"),
    ]);
    expect(JSON.stringify([doctor, init])).not.toContain("hush");
  });
});
