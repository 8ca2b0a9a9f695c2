import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { ownWorld } from "../support/fixtures.ts";
import { descendants, isAlive } from "../support/processes.ts";
import { Program } from "../support/program.ts";
import { installTarball } from "../support/tarball.ts";

/** Starts the demo in a world's folder, with none of that world's settings and its own temporary directory. */
function startDemo(world, args: string[], env = {}, path = undefined) {
  const temporary = join(world.folder, "tmp");
  mkdirSync(temporary);
  const demo = new Program(["demo", ...args], { cwd: world.folder, env: { TMPDIR: temporary, ...env }, path });
  onTestFinished(() => demo.stop());
  return { demo, leftovers: () => readdirSync(temporary) };
}

/** Waits until the first answer starts, and returns the demo's child processes. */
async function midTour(demo: Program) {
  await expect.poll(() => demo.stdout).toContain("Checkout fails when a coupon");
  const children = descendants(demo.child.pid);
  expect(children.map(({ command }) => command).join()).toMatch(/(redis|valkey)-server/);
  return children;
}

const stillAlive = (processes) => processes.filter(({ pid }) => isAlive(pid));
/** The program's output, without margins and line breaks. */
const prose = ({ stdout }: Program) => stdout.replace(/[\s│┃┆]+/g, " ");

describe("jumpseat demo", () => {
  it("gives the tour from the packed tarball, ends by itself with no terminal, and leaves nothing behind", async () => {
    const world = await ownWorld();
    const { contents, bin, version } = await installTarball(world.folder);
    expect(contents).toEqual(["LICENSE", "dist", "package.json"]);
    expect(execFileSync(bin, ["--version"], { encoding: "utf8" })).toBe(`${version}\n`);

    const { demo, leftovers } = startDemo(world, [], { NODE_COMPILE_CACHE: "" }, bin);
    const children = await midTour(demo);
    expect(await demo.exited).toBe(0);

    const text = prose(demo);
    expect(text).toContain("The model is scripted");
    expect(demo.stdout).toContain("acme/shop#123 · stand-in");
    expect(text.match(/hana writes that checkout answers with a 500/g)).toHaveLength(2);
    expect(text).toContain("priya notes that the total goes below zero in applyCoupon");
    expect(text).toMatch(/Recommended action: [^#]+ acme\/shop#123 · stand-in · cached/);
    expect(text).toContain("It changes 3 files: src/cart/coupons.js");
    expect(text).toMatch(
      /charged -2\.00.*@Jumpseat fix this .*Draft pull request: acme\/shop#\d+ .*node --test passes\. .*No proof: the change adds or changes no test\. The log shows RangeError: amount -2/,
    );
    expect(text).toMatch(/Only visible to you .*Did you mean summarize\?/);
    expect(demo.stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#\/sign-in\/\S+$/m);
    expect(demo.stdout).not.toContain("\x1b");
    expect(demo.stderr).toBe("");
    expect([leftovers(), stillAlive(children)]).toEqual([[], []]);
  }, 180_000);

  it("uses the provider in .env, and no other setting, right or wrong", async () => {
    const world = await ownWorld();
    const saved = { ...world.model.env("provider"), ...world.github.env(), REDIS_URL: "wrong" };
    writeFileSync(
      join(world.folder, ".env"),
      Object.entries(saved)
        .map((pair) => pair.join("="))
        .join("\n"),
    );
    world.configure({ access: { channels: ["slack:C999"] } });

    const { demo } = startDemo(world, ["--exit"], { ...world.slack.env("socket"), JUMPSEAT_DATA_DIR: "data" });
    expect(await demo.exited).toBe(0);
    expect(prose(demo)).toMatch(/The model is real.*The total turns negative/);
    expect(world.model.requests[0].prompt).toContain("WELCOME10");
    expect([world.slack.calls, world.github.calls]).toEqual([[], []]);
    expect(readdirSync(world.folder).sort()).toEqual([".env", "jumpseat.yml", "tmp"]);
  });

  it("exits with 1 when a step fails, and still cleans up", async () => {
    const world = await ownWorld();
    world.model.script = () => ({ status: 400 });
    const { demo, leftovers } = startDemo(world, ["--exit"], world.model.env("provider"));
    expect(await demo.exited).toBe(1);
    expect(demo.stderr).toBe("The tour stopped at step 1: `summarize #123` ended as degraded, not succeeded.\n");
    expect(leftovers()).toEqual([]);
  });

  it("says how to get Redis when there is none", async () => {
    const world = await ownWorld();
    const { demo, leftovers } = startDemo(world, ["--exit"], { PATH: world.folder });
    expect(await demo.exited).toBe(2);
    expect(demo.stderr).toContain("apt install redis-server");
    expect(leftovers()).toEqual([]);
  });

  it.each(["SIGINT", "SIGHUP"])("cleans up after a %s in the middle of an answer", async (signal) => {
    const { demo, leftovers } = startDemo(await ownWorld(), []);
    const children = await midTour(demo);
    expect(await demo.stop(signal)).toBe(130);
    expect([leftovers(), stillAlive(children)]).toEqual([[], []]);
  });
});
