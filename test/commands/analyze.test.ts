import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ownWorld, sharedWorld } from "../support/fixtures.ts";
import { descendants, isAlive } from "../support/processes.ts";
import { scriptedStream } from "../support/world.ts";

const REPORT = "## Project Overview\n\nA small shop.";
const SHOP = { "README.md": "A shop\n", "src/api/cart.ts": "const total = 1;\nexport { total };\n", "src/main.ts": "" };

const checkouts = (world) =>
  readdirSync(world.folder, { recursive: true }).filter((path) => /\/checkout-[^/]+$/.test(path));

/** A model that makes these calls, and then reports. */
const calling =
  (...calls) =>
  ({ toolResults }) =>
    toolResults.length > 0
      ? REPORT
      : { text: "Let me look.", toolCalls: calls.map(([name, args]) => ({ name, arguments: args })) };

describe("analyze", () => {
  let world, slack, github, model, commit;
  sharedWorld({}, (made) => {
    ({ slack, github, model } = world = made);
    commit = github.commit("acme/shop", { ...SHOP, link: { link: world.folder } });
    github.commit("acme/shop", { "src/new.ts": "" }, { branch: "feature/next" });
    github.commit("acme/api", { "src/server.ts": "", "go.mod": "" });
    github.addRepo({ name: "acme/empty" });
    github.addRepo({ name: "acme/huge", kilobytes: 9_000_000 });
  });

  it("gives the model five tools, and ends with the report alone and as a file", async () => {
    model.script = calling(
      ["list_structure", { directory: "src" }],
      ["read_file", { path: "src/api/cart.ts", start_line: 2 }],
      ["find_files", { pattern: "*.md" }],
      ["search_files", { pattern: "total", file_pattern: "*.ts" }],
      ["count_usage", { pattern: "total", file_pattern: "*.ts" }],
    );
    const [reply] = await world.command("analyze");
    const request = model.requests.at(-1);
    expect(request.tools.toSorted()).toEqual([
      "count_usage",
      "find_files",
      "list_structure",
      "read_file",
      "search_files",
    ]);
    expect(request.system).toMatch(/^You are a senior engineer[^]*## Observations & Recommendations/);
    // Tool results arrive in order of completion, so they are compared as a set.
    expect(new Set(request.toolResults)).toEqual(
      new Set([
        "api/ (1 file)\n  cart.ts\nmain.ts",
        "[src/api/cart.ts: lines 2 to 2 of 2 lines]\nexport { total };",
        "README.md",
        "2 matching lines in 1 file.\nsrc/api/cart.ts:1: const total = 1;\nsrc/api/cart.ts:2: export { total };",
        "2 matching lines in 1 file.\n2 src/api/cart.ts",
      ]),
    );
    expect(reply.text).toBe(`**Analysis of acme/shop**\n\n${REPORT}`);
    expect(reply.footer).toContain(`main at ${commit.slice(0, 7)}`);
    expect(slack.files.at(-1).name).toBe("acme-shop-analysis.md");
    expect(String(slack.files.at(-1).content)).toContain(REPORT);
    await expect.poll(() => checkouts(world)).toEqual([]);
  });

  it("does not let the model read outside the checkout", async () => {
    const paths = ["../git/config", `${world.folder}/data/secret.key`, "link/data/secret.key", ".GIT/config"];
    model.script = calling(...paths.map((path) => ["read_file", { path }]));
    await world.command("analyze");
    expect(model.requests.at(-1).toolResults.toSorted()).toEqual(
      ["Nothing in `.git`", "out of bounds", "out of bounds", "symbolic link"].map((why) =>
        expect.stringContaining(why),
      ),
    );
  });

  it.each([
    ["acme/api", "acme/api\nBranch: main\nSize: 2 files"],
    ["src/api", "acme/shop\nBranch: main\nPath: src/api\nSize: 1 file"],
    ["acme/api src/", "acme/api\nBranch: main\nPath: src\nSize: 1 file"],
    ["this repo --branch feature/next", "acme/shop\nBranch: feature/next\nSize: 5 files"],
    ["SERVER/acme/shop/tree/feature/next/src", "acme/shop\nBranch: feature/next\nPath: src\nSize: 3 files"],
  ])("reads `analyze %s`", async (text, subject) => {
    await world.command(`analyze ${text.replace("SERVER", github.url)}`);
    expect(model.requests.at(-1).prompt).toContain(`Repository: ${subject}`);
  });

  it.each([
    ["acme/empty", "is empty"],
    ["acme/huge", "takes 8,790 MB"],
    ["acme/none", "acme/none does not exist"],
    ["lib/", "has no `lib` on `main`"],
    ["--branch nope", "has no branch `nope`"],
  ])("explains `analyze %s` without asking the model", async (text, reason) => {
    const asked = model.requests.length;
    expect((await world.command(`analyze ${text}`)).at(-1).text).toContain(reason);
    expect(model.requests).toHaveLength(asked);
    await expect.poll(() => checkouts(world)).toEqual([]);
  });

  it("treats a sentence as a question", async () => {
    await world.command("analyze why the cart is slow");
    expect(model.requests.at(-1).prompt).toContain("analyze why the cart is slow");
  });
});

describe("a killed worker", () => {
  it("leaves no git process running", async () => {
    const world = await ownWorld();
    world.github.commit("acme/shop", SHOP);
    world.github.fail({ match: "/info/refs", hang: true });
    const program = await world.start();
    await world.slack.command("analyze");
    await expect.poll(() => world.github.calls.some(({ path }) => path.endsWith("/info/refs"))).toBe(true);
    const gits = descendants(program.child.pid).filter(({ command }) => command.includes("acme/shop.git"));
    expect(gits).not.toEqual([]);
    await program.stop("SIGKILL");
    await expect.poll(() => gits.filter(({ pid }) => isAlive(pid))).toEqual([]);
  });

  it("has its checkout deleted at the next start", async () => {
    const world = await ownWorld();
    world.github.commit("acme/shop", SHOP);
    const stream = scriptedStream();
    world.model.script = () => stream.answer;
    const program = await world.start();
    await world.slack.command("analyze");
    await expect.poll(() => world.model.requests).toHaveLength(1);
    await program.stop("SIGKILL");
    const [left] = checkouts(world);
    expect(left).toBeDefined();
    world.model.script = () => REPORT;
    await world.start();
    await expect.poll(() => checkouts(world)).not.toContain(left);
  });
});
