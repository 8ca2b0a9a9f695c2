import { startGitHub } from "@jumpseat/fakes";
import { connectGitHub } from "@jumpseat/github";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { githubTools } from "../../packages/tasks/src/ask/tools/github.ts";
import { memoryStore } from "../support/task-runner.ts";

let github, issues;
beforeEach(async () => {
  github = await startGitHub();
});
afterEach(() => github.close());

/** Prepares one call of a tool, with the real GitHub client. `identity` overrides parts of the service's. */
function toolCall(name: string, args: object, identity = {}) {
  const { signal } = new AbortController();
  const current = async () => ({ token: async () => github.serviceToken, ...identity });
  const ports = {
    id: "run1",
    github: connectGitHub(github.env().GITHUB_API_URL, current, { signal, audit: async () => undefined }),
    kv: memoryStore(),
    signal,
    settings: { serverUrl: github.url },
  };
  const tool = githubTools(ports, "acme/app").find((each) => each.name === name);
  const parsed = tool.parameters.parse(args);
  return { approval: () => tool.approval(parsed), run: () => tool.run(parsed) };
}

function addApp(settings = {}) {
  ({ issues } = github.addRepo({ name: "acme/app", readers: ["jumpseat-bot", "ada"], labels: ["bug"], ...settings }));
  github.addIssue("acme/app", { number: 5, title: "Checkout crashes when a coupon has expired", labels: ["stale"] });
}

const asAda = () => {
  const token = "gho_ada";
  github.addUser({ login: "ada", token });
  return { personal: true, token: async () => token };
};

describe("create_issue", () => {
  const draft = {
    title: "Checkout crashes when a coupon has expired",
    body: "Seen by @bob.",
    labels: ["bug", "urgnet"],
  };

  it.each([
    [false, "which is **public**"],
    [true, "which is private"],
  ])("shows the draft, its repository (private: %s) and duplicates, and writes nothing", async (isPrivate, says) => {
    addApp({ private: isPrivate });
    for (const [at, title] of ["Dark theme", "Upgrade the linter", "Slow image uploads"].entries())
      github.addIssue("acme/app", { number: at + 1, title });
    const shown = await toolCall("create_issue", draft).approval();
    expect(shown).toContain(`\`acme/app\`, ${says}`);
    expect(shown).toContain(`Title: \`${draft.title}\``);
    expect(shown).toContain("Labels: `bug`, `urgnet` (a new label)\n\n```\nSeen by @bob.\n```");
    expect(shown).toMatch(/Likely duplicates:\n- \[#5\][^\n]* · open$/);
    expect(github.writes).toEqual([]);
  });

  it("opens one issue when it is attempted twice, and notifies nobody", async () => {
    addApp();
    const first = await toolCall("create_issue", draft).run();
    expect(first).toMatch(/^Opened acme\/app#6: \S+$/);
    expect(await toolCall("create_issue", draft).run()).toBe(first);
    expect([...issues.keys()]).toEqual([5, 6]);
    expect(issues.get(6)).toMatchObject({ title: draft.title, labels: draft.labels });
    expect(github.pings).toEqual([]);
  });

  it("reports labels that GitHub dropped, and a repository without issues", async () => {
    addApp({ writers: [] });
    expect(await toolCall("create_issue", draft).run()).toContain("NOT done: GitHub dropped the labels bug, urgnet");
    github.disableIssues("acme/app");
    await expect(toolCall("create_issue", { title: "Another", body: "" }).run()).rejects.toThrow("issues turned off");
  });
});

it.each([
  [{ readOnly: true }, "forbidden"],
  [{ readOnly: true, canSignIn: true }, "sign_in"],
  [{ confinedTo: "acme/shop" }, "forbidden"],
  [{ token: async () => undefined }, "settings"],
])("refuses a write by %j both before and after the press", async (identity, code) => {
  addApp();
  for (const call of [
    toolCall("create_issue", { title: "Broken", body: "" }, identity),
    toolCall("update_issue", { number: 5, state: "closed" }, identity),
  ]) {
    await expect(call.approval()).rejects.toMatchObject({ code });
    await expect(call.run()).rejects.toMatchObject({ code });
  }
  expect(github.writes).toEqual([]);
});

describe("update_issue", () => {
  it.each([
    [{ state: "closed" }, "Close it as completed", { state: "closed" }],
    [{ labels: ["bug"] }, "Add the label `bug`", { labels: ["stale", "bug"] }],
    [{ remove_labels: ["stale"] }, "Remove the label `stale`", { labels: [] }],
    [{ title: "Expired coupons" }, "Change the title to `Expired coupons`", { title: "Expired coupons" }],
    [{ assignees: ["@ada"] }, "Assign `ada`", { assignees: ["ada"] }],
  ])("shows %j, and then does it", async (change, description, after) => {
    addApp();
    const call = toolCall("update_issue", { number: 5, ...change });
    expect(await call.approval()).toContain(`\`Checkout crashes when a coupon has expired\`:\n- ${description}`);
    expect(github.writes).toEqual([]);
    expect(await call.run()).toContain(`\nDone: ${description}.`);
    expect(issues.get(5)).toMatchObject(after);
    await expect(call.approval()).rejects.toThrow("already that way");
  });

  it("says which changes GitHub ignored", async () => {
    addApp();
    const report = await toolCall("update_issue", { number: 5, state: "closed", assignees: ["stranger"] }).run();
    expect(report).toMatch(/NOT done: Assign `stranger`\. GitHub ignored it[^]*\nDone: Close it/);
  });

  it.each([
    [{ number: 5 }, "Give a state"],
    [{ number: 5, labels: ["bug"], remove_labels: ["BUG"] }, "both added and removed"],
    [{ number: 99, state: "closed" }, "acme/app#99"],
  ])("asks for no approval of %j", async (args, message) => {
    addApp();
    await expect(toolCall("update_issue", args).approval()).rejects.toThrow(message);
  });
});

describe("read_checks", () => {
  const log = [
    "##[group]Run npm ci",
    "added 300 packages",
    "##[group]Run npm test",
    "FAIL cart.test.ts: expected 90, got 100",
    ...Array.from({ length: 2000 }, (_, at) => `✓ case ${at}`),
    "##[error]Process completed with exit code 1.",
    "Cleaning up orphan processes",
  ]
    .map((line) => `2025-03-01T10:00:00.0000000Z ${line}`)
    .join("\n");

  function readChecks(withheld: string[]) {
    addApp({ withheld });
    const annotations = [{ path: "src/cart.ts", line: 3, message: "Wrong total" }];
    github.addIssue("acme/app", {
      number: 7,
      title: "Apply coupons",
      files: [{ filename: "src/cart.ts" }],
      checks: [
        { name: "lint", conclusion: "success", log: "" },
        { name: "test", conclusion: "failure", annotations, log },
        { name: "browser", conclusion: null, log: "" },
      ],
      statuses: [{ context: "deploy", state: "error", description: "No capacity" }],
    });
    return toolCall("read_checks", { number: 7 }).run();
  }

  it("gives each failure with its annotations and the failing part of its log", async () => {
    const report = await readChecks([]);
    expect(report).toContain("2 failed, 1 pending, 1 passed.");
    expect(report).toContain("src/cart.ts:3 failure: Wrong total");
    expect(report).toContain("Run npm test\nFAIL cart.test.ts: expected 90, got 100");
    expect(report).toContain("deploy: error\nNo capacity");
    expect(report).not.toMatch(/added 300|orphan|incomplete/);
    expect(report.length).toBeLessThan(8000);
  });

  it("reads Actions' jobs without the Checks permission", async () => {
    expect(await readChecks(["checks"])).toMatch(/"Checks: read"[^]*expected 90, got 100/);
  });

  it("names each missing permission, and does not claim that there are no checks", async () => {
    const report = await readChecks(["checks", "statuses", "actions"]);
    expect(report).toContain("no checks could be read");
    for (const name of ["Checks", "Commit statuses", "Actions"]) expect(report).toContain(`"${name}: read"`);
  });
});

describe("code and history", () => {
  it("searches the code of one repository, whatever the query says", async () => {
    addApp();
    github.commit("acme/app", { "src/cart.ts": "const a = 1;\nconst coupon = 2;\n" });
    github.addRepo({ name: "acme/shop" });
    github.commit("acme/shop", { "other.ts": "coupon\n" });
    const found = await toolCall("search_code", { query: "coupon repo:acme/shop" }).run();
    expect(found).toContain("src/cart.ts\nconst coupon = 2;");
    expect(found).not.toContain("other.ts");
  });

  it("lists commits: all, by path, and since another", async () => {
    addApp();
    const listed = async (args) => (await toolCall("list_commits", args).run()).match(/^[\da-f]{10}(?= )/gm);
    for (const path of ["a.ts", "b.ts", "c.ts"]) github.commit("acme/app", { [path]: "1\n" });
    const [third, second, first] = await listed({});
    expect(await listed({ path: "b.ts" })).toEqual([second]);
    expect(await listed({ base: first })).toEqual([second, third]);
    await expect(listed({ ref: "nope" })).rejects.toThrow("nope was not found in acme/app");
    await expect(listed({ base: "fork:main" })).rejects.toThrow("Name one branch");
  });

  it("lists published releases, newest first, without drafts", async () => {
    const releases = [
      { tag: "v3", body: "Secret plans" },
      { tag: "v1", body: "First", publishedAt: "2025-01-01T00:00:00Z" },
      { tag: "v2", body: "Coupons", publishedAt: "2025-02-01T00:00:00Z" },
    ];
    addApp({ releases });
    const listed = await toolCall("list_releases", {}).run();
    expect(listed).toMatch(/Release v2[^]*Coupons[^]*Release v1/);
    expect(listed).not.toContain("Secret");
  });

  it("takes @me for the person, and never for the service", async () => {
    addApp();
    for (const [number, user] of [
      [7, "ada"],
      [8, "bob"],
    ])
      github.addIssue("acme/app", { number, user, title: "A change", files: [{ filename: "a.ts" }] });
    const query = { query: "is:pr is:open author:@me" };
    expect((await toolCall("search_issues", query, asAda()).run()).match(/#\d+/g)).toEqual(["#7"]);
    await expect(toolCall("search_issues", query).run()).rejects.toThrow("not signed in");
  });
});
