import { describe, expect, it } from "vitest";
import { useRepository } from "../../../../test/support/repository.ts";
import { prove } from "../proof/prove.ts";
import { withWorktree } from "../worktrees.ts";
import { fromFirstFailure, isWorse } from "./failures.ts";
import { adoptPatches } from "./install.ts";
import { isManifest } from "./manifests.ts";
import { verify } from "./verify.ts";

const repository = useRepository({ secrets: { NPM_TOKEN: "a-registry-token" } });

async function check(before, change, commands) {
  const { context, origin, patchOf } = repository(before);
  const target = { origin, commands };
  return withWorktree(context, target, [await patchOf(change)], (worktree) => verify(context, target, worktree));
}

describe("a change of dependencies", () => {
  // The "package manager" installs the locked version. Its strict form refuses a stale lock, and its lenient one rewrites it.
  const install = "mkdir -p deps && cp yarn.lock deps/linter";
  const [strict, lenient] = [`cmp package.json yarn.lock && ${install}`, `cp package.json yarn.lock && ${install}`];
  const before = { ".gitignore": "deps\n", "package.json": "8\n", "yarn.lock": "8\n" };
  const bump = { "package.json": "9\n", "yarn.lock": "9\n" };
  const VERIFY = "echo linter $(cat deps/linter); grep -q 8 deps/linter";

  it("is verified with what it installs, and not with the old version", async () => {
    expect((await check(before, bump, { setup: strict, verify: VERIFY })).failureReason).toMatch(/fails[^]*linter 9/);
    const verify = "grep -q 9 deps/linter && git diff --exit-code";
    expect(await check(before, bump, { setup: lenient, verify })).toEqual({ verdict: "passed" });
  });

  it.each([
    [strict, /^The changed dependencies do not install[^]*differ/],
    [lenient, /^`yarn.lock` is out of step with its manifest/],
  ])("goes back to the agent if the lock file is stale, under %s", async (setup, reason) => {
    expect((await check(before, { "package.json": "9\n" }, { setup })).failureReason).toMatch(reason);
  });

  it("is unverified, and not refused, if the base cannot be installed afresh either", async () => {
    const { context, origin, patchOf } = repository(before);
    const commands = { setup: `test -n "$NPM_TOKEN" && ${strict}`, verify: "true", secrets: ["NPM_TOKEN"] };
    context.settings.repoCommandsOf = () => commands;
    const target = { origin, commands };
    const checked = withWorktree(context, target, [await patchOf(bump)], (tree) => verify(context, target, tree));
    expect(await checked).toEqual({ verdict: "uninstalled" });
  });

  it.each([
    ["fails_without", "grep -q 9 deps/linter && echo 1 passed"],
    ["missing_dependency", "grep -q 9 deps/linter || { echo 'No module named linter'; exit 1; }"],
  ])("gives %s as its proof, if the test needs nothing else", async (finding, script) => {
    const { context, origin, patchOf } = repository(before);
    const patches = [await patchOf({ ...bump, "tests/run.sh": script })];
    const commands = { setup: strict, verify: "test ! -e tests || sh tests/run.sh" };
    expect((await prove(context, { origin, commands }, "main", patches)).finding).toBe(finding);
  });

  it("is installed for a later track, and is no part of that track's patch", async () => {
    const { context, origin, patchOf } = repository(before);
    await withWorktree(context, { origin, commands: { setup: strict } }, [await patchOf(bump)], async (worktree) => {
      await adoptPatches(worktree);
      expect([(await worktree.run("cat deps/linter")).output, (await worktree.changes()).files]).toEqual(["9\n", []]);
    });
  });

  it("is recognized by the names of its files", () => {
    const manifests = ["a/package.json", ".npmrc", "requirements.txt", "dev-requirements.in", "a/requirements/ci.txt"];
    const more = ["go.sum", "crates/a/Cargo.toml", "uv.lock", "build.gradle", "build.gradle.kts", "patches/a+1.patch"];
    const others = ["package.js", "docs/requirements.md", "src/setup.ts", "run.lock"];
    expect([...manifests, ...more, ...others].filter(isManifest)).toEqual([...manifests, ...more]);
  });
});

it("shows the base's output beside a failure that is worse than it", async () => {
  const { failureReason } = await check({ a: "FAIL old\n" }, { a: "FAIL new\n" }, { verify: "cat a; false" });
  expect(failureReason).toMatch(/FAIL new[^]*Without the change[^]*FAIL old/);
});

it("starts an excerpt just before the failure, and not at a passing test that mentions errors", () => {
  const passing = `# Subtest: handles errors\n${"ok\n".repeat(50)}`;
  const { output } = fromFirstFailure({ output: `${passing}not ok 51 - adds` }, { output: `${passing}ok 51 - adds` });
  expect(output).toBe("[49 lines left out]\nok\nok\nnot ok 51 - adds");
});

// At this size, a comparison that took quadratic time would exceed the test's time limit.
it.each(["\n", " ", "1"])("compares failures that are buried in a million of %j", (filler) => {
  const run = (failures) => ({ exitCode: 1, output: `error ${filler.repeat(1_000_000)}x\n# fail ${failures}\n` });
  expect([isWorse(run(2), run(1)), isWorse(run(1), run(2))]).toEqual([true, false]);
});
