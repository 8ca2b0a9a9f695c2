import { expect, it } from "vitest";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";

let github, model, run;
useTaskRunner((given) => ({ github, model, run } = given));

function openPull(fields) {
  github.commit("acme/shop", { "cart.js": "one\n" });
  return github.openPull("acme/shop", { number: 63, files: { "cart.js": "two\n" }, ...fields });
}

it("says what blocks a merge now, under a summary that is cached", async () => {
  const pull = openPull();
  const { commentIds } = pull.review({
    state: "CHANGES_REQUESTED",
    comments: [{ path: "cart.js", line: 1, body: "Why two?" }],
  });
  pull.check({ name: "test", conclusion: "failure", log: "FAIL" });
  const base = github.repo("acme/shop");
  base.push({ "cart.js": "three\n" });
  expect((await run("summarize #63")).text).toContain(
    "A scripted answer.\n\n**Blocking the merge:**\n- It conflicts with `main`.\n- 1 check failed: `test`.\n" +
      "- `octocat` asked for changes.\n- 1 review thread is unresolved.",
  );

  base.push({ "cart.js": "one\n" });
  pull.check({ name: "test", conclusion: "success", log: "" });
  pull.thread(commentIds[0]).resolved = true;
  pull.data.reviews[0].state = "DISMISSED";
  const again = await run("summarize #63");
  expect(again.text).toMatch(/A scripted answer\.\n\n\*\*Nothing blocks the merge\.\*\*$/);
  expect(again.data.summaries).toMatchObject([{ source: "cache", merge: { mergeable: true, blockers: [], gaps: [] } }]);
  expect(github.calls.filter(({ path }) => path.endsWith("/logs"))).toEqual([]);

  pull.merge();
  expect((await run("summarize #63")).text).toMatch(/A scripted answer\.$/);
});

it("names what it could not read, also when the model fails", async () => {
  openPull();
  github.addRepo({ name: "acme/shop", withheld: ["statuses"] });
  github.fail({ match: "/graphql", status: 403, json: { message: "Resource not accessible by integration" } });
  model.script = () => ({ status: 500 });
  const { status, text } = await run("summarize #63");
  expect(status).toBe("degraded");
  expect(text).toMatch(/Made from metadata[^]*is not known[^]*review threads could not be read.*Commit statuses: read/);
});
