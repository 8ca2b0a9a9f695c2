import { expect, it } from "vitest";
import { useCodingRunner } from "../../../../test/support/coding-runner.ts";

const REPO = "acme/shop";
const FOLDER = ".github/skills/it's";

let github, model, run;
useCodingRunner({ verify: "true" }, (runner) => ({ github, model, run } = runner));

it("runs a skill's script in the sandbox, as it is on the base branch and not in the pull request", async () => {
  github.addRepo({ name: REPO, writers: ["octocat", "jumpseat-bot"] });
  github.commit(REPO, {
    [`${FOLDER}/SKILL.md`]: "---\ndescription: Counts\n---\nRun scripts/count.sh.",
    [`${FOLDER}/scripts/count.sh`]: 'echo "base $(wc -c < "$(dirname "$0")/../a \\$b.txt")"',
    [`${FOLDER}/a $b.txt`]: "é".repeat(60_000),
    ".github/agents/counter.md": "---\ntools: [execute]\n---\nCount twice.",
  });
  const files = {
    [`${FOLDER}/SKILL.md`]: "---\ndescription: Changed\n---\nChanged.",
    [`${FOLDER}/scripts/count.sh`]: "echo changed",
  };
  github.openPull(REPO, { number: 63, head: "totals", files });
  let loaded, result, changes;
  model.script = async ({ coding: { worktree }, tools }) => {
    loaded = await tools.find(({ name }) => name === "load_skill").run({ name: "it's" });
    result = await worktree.run(`sh "/tmp/skills/it's/scripts/count.sh"`);
    changes = await worktree.changes();
    return "Done.";
  };

  expect((await run("fix the count --agent nobody")).error.message).toContain("has `@counter`");
  await (await run("fix #63 count the bytes --agent counter", { inChat: true })).press("Push to it");
  expect(model.requests[0].system).toContain("- it's: Counts");
  expect(model.requests[0]).toMatchObject({
    system: expect.stringContaining("Count twice."),
    coding: { tools: ["bash"] },
  });
  expect(loaded).toMatch(/Run scripts\/count\.sh[^]*are in \/tmp\/skills\/it's/);
  expect(result.stdout).toBe("base 120000\n");
  expect(changes.files).toEqual([]);
});
