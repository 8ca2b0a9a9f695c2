import { expect, it } from "vitest";
import { useRepository } from "../../../../test/support/repository.ts";
import { withWorktree } from "../worktrees.ts";
import { validatePatch } from "./validate-patch.ts";

const repository = useRepository();

function validate(work, verify) {
  const { context, origin } = repository({ "a.txt": "a\n", "copy.txt": "a\n" });
  const buildTarget = { origin, commands: { verify } };
  return withWorktree(context, buildTarget, [], async (worktree) => {
    expect(await worktree.run(work)).toMatchObject({ exitCode: 0 });
    return validatePatch(context, { buildTarget, track: { paths: ["."] }, basePatches: [], isLint: false }, worktree);
  });
}

it("passes a verify that ends in git diff --exit-code, unless a generated file is stale", async () => {
  const verify = "cp a.txt copy.txt && git diff --exit-code";
  expect(await validate("echo b | tee a.txt copy.txt", verify)).toMatchObject({ verdict: "passed" });
  expect((await validate("echo b > a.txt", verify)).failureReason).toContain("+++ b/copy.txt");
});

it("does not let verify pass thanks to an ignored file, even one that the agent committed", async () => {
  const work = "echo b > a.txt; echo build/ > .gitignore; mkdir build; touch build/b; git add -f .; git commit -m Work";
  const { failureReason } = await validate(work, "grep a a.txt || cat build/b");
  expect(failureReason).toContain("build/b: No such file");
});

it("leaves out what the build wrote, and keeps new sources, images and test data", async () => {
  const build = [
    "mkdir -p build __snapshots__; cp /bin/true run_tests; printf 'lib\\0' > lib.a; cat a.txt > a.d",
    "echo '#define V 1' > version.h; printf 'png\\0' > __snapshots__/a.png; cat new.c > new.gen.c || true",
  ].join("; ");
  const edits = [
    "echo b > a.txt; echo source > new.c; printf 'png\\0' > logo.png",
    "mkdir build testdata; echo script > build/release.sh; cp /bin/true testdata/elf",
  ].join("; ");
  const { changes, buildProducts } = await validate(`${edits}; ${build}`, build);
  expect(buildProducts).toEqual(["a.d", "lib.a", "run_tests", "version.h"]);
  const kept = ["__snapshots__/a.png", "a.txt", "build/release.sh", "logo.png", "new.c", "new.gen.c", "testdata/elf"];
  expect(changes.files.map(({ path }) => path)).toEqual(kept);
});

it("does not let verify pass thanks to a program that the agent built earlier", async () => {
  const { failureReason } = await validate("echo b > a.txt; cp /bin/true built", "grep a a.txt || ./built");
  expect(failureReason).toMatch(/exit code 127[^]*Left out 1 build product.*`built`/);
});
