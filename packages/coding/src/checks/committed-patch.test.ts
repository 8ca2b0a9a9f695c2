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
