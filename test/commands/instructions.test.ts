import { expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { ownWorld } from "../support/fixtures.ts";
import { agents, create, isWriter, trackOf } from "../support/fleet.ts";
import { call, usingTools } from "../support/threads.ts";

const REPO = "acme/shop";
const at = (name: string) => `.github/instructions/${name}.instructions.md`;
const scoped = (glob: string, body: string) => `---\napplyTo: "${glob}"\n---\n${body}`;
const rulesIn = (text: string) => text.match(/RULE-\w+/g) ?? [];
const usedBy = ({ customizations }) => customizations.flatMap(({ path, skipped }) => (skipped ? [] : path)).sort();

it("gives each task the repository's instructions for its paths, and lists them in the run's details", async () => {
  const config = { repos: { [REPO]: { setup: "true", verify: "true" } } };
  const world = await ownWorld({ config, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });
  const { github, model } = world;
  const commit = github.commit(REPO, {
    "AGENTS.md": "RULE-all",
    [at("docs")]: scoped("docs/**", "RULE-docs"),
    [at("js")]: scoped("**/*.js", "RULE-js"),
    [at("sql")]: scoped("**/*.sql", "RULE-sql"),
    "db/schema.sql": "create table carts;\n",
    "src/cart.js": "// cart\n",
  });
  github.commit(REPO, { "AGENTS.md": "RULE-planted" }, { branch: "planted" });
  github.openPull(REPO, { number: 7, files: { "docs/guide.md": "Guide\n" } });
  github.addIssue(REPO, { number: 8, title: "Slow", body: "db/schema.sql lacks an index." });
  await world.start();
  const api = apiOf(world);
  async function run(command: string, script) {
    model.script = script;
    model.requests.length = 0;
    return api.run(command);
  }

  await run("summarize #123", () => "A summary.");
  expect(github.calls.filter(({ path }) => /\/(?:commits|git)\b/.test(path))).toEqual([]);

  const asked = await run(
    "ask does #7 explain src/cart.js? --branch planted",
    usingTools(call("read_file", { path: "db/schema.sql" })),
  );
  const { system, prompt, toolResults } = model.requests.at(-1);
  expect([system, prompt, ...toolResults].map(rulesIn)).toEqual([["RULE-all", "RULE-js"], ["RULE-docs"], ["RULE-sql"]]);
  expect(usedBy(asked)).toEqual([at("docs"), at("js"), at("sql"), "AGENTS.md"]);

  const analysis = await run("analyze src --branch planted", () => "A report.");
  expect(rulesIn(model.requests[0].transcript)).toEqual(["RULE-all", "RULE-js"]);
  const skipped = "Its `applyTo` matches none of the paths in hand.";
  expect(analysis.customizations).toContainEqual({
    kind: "instructions",
    repo: REPO,
    commit,
    path: at("sql"),
    skipped,
  });

  await run("triage #8", () => JSON.stringify({ summary: "Slow.", type: "bug", priority: "low", reason: "Rare." }));
  expect(rulesIn(model.requests[0].system)).toEqual(["RULE-all", "RULE-sql"]);

  const plan = JSON.stringify({ tracks: [{ title: "Describe it", objective: "Describe it", paths: ["docs"] }] });
  const coder = agents({ 1: [create("docs/cart.md")] });
  const fleet = await run("fleet describe what src/cart.js does --yes", (request) =>
    trackOf(request) || isWriter(request) ? coder(request) : plan,
  );
  expect(rulesIn(model.requests[0].system)).toEqual(["RULE-all", "RULE-js"]);
  // The whole request is searched, because the runtime must add nothing from the agent's worktree.
  const tracked = model.requests.findLast(trackOf);
  expect([rulesIn(tracked.system), rulesIn(tracked.transcript).length]).toEqual([["RULE-all", "RULE-docs"], 2]);
  expect([fleet.status, usedBy(fleet)]).toEqual(["succeeded", [at("docs"), at("js"), "AGENTS.md"]]);

  github.fail({ match: "/commits", status: 403 });
  expect(await run("ask how are you?", () => "Well.")).toMatchObject({
    status: "succeeded",
    customizations: [{ path: "*", skipped: expect.stringContaining("GitHub refused") }],
  });
});
