import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { CODING_TOOLS } from "@jumpseat/core";
import { startModel } from "@jumpseat/fakes";
import { afterAll, beforeAll, beforeEach, expect, it, vi } from "vitest";
import { Copilot } from "../copilot.ts";

const log = { debug() {}, info() {}, warn() {}, error() {} };
let top, model, copilot, root, events, worktree;

function write(path, text, mode) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, text, { mode });
}
const read = (path) => fs.readFileSync(join(root, path), "utf8");

beforeAll(async () => {
  top = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "jumpseat-coding-")));
  write(join(top, "outside/secret"), "needle SECRET");
  write(join(top, "git.log"), "");
  write(join(top, "bin/git"), `#!/bin/sh\necho "$PWD $*" >> ${top}/git.log\n`, 0o755);
  vi.stubEnv("PATH", `${top}/bin:${process.env.PATH}`);
  model = await startModel();
  const { COPILOT_API_URL, COPILOT_DEBUG_GITHUB_API_URL } = model.env("seat");
  copilot = new Copilot({ folder: top, env: { COPILOT_API_URL, COPILOT_DEBUG_GITHUB_API_URL }, log });
});
afterAll(async () => {
  await copilot.close();
  await model.close();
  vi.unstubAllEnvs();
  fs.rmSync(top, { recursive: true });
});

function freshWorktree() {
  root = fs.mkdtempSync(join(top, "tree[1]-"));
  events = [];
  worktree = { root, run: async (command) => ({ exitCode: 3, output: `ran ${command}`, stdout: "" }) };
  write(join(root, "src/a.ts"), "needle one\n");
  write(join(root, "docs/src/b.ts"), "needle two\n");
  write(join(root, ".git/config"), "needle SECRET");
}
beforeEach(freshWorktree);

/** Scripts the model to make these tool calls in one message, and returns the results that it received. */
async function use(calls, { tools = [...CODING_TOOLS], last = "Done.", token = model.seatToken, ...options } = {}) {
  const toolCalls = calls.map(([name, args]) => ({ name, arguments: args }));
  let results;
  model.script = ({ toolResults }) => {
    if (toolResults.length > 0) results = toolResults;
    return results ? last : { toolCalls };
  };
  const agent = copilot.agent({
    credential: async () => ({ kind: "shared seat", token }),
    preferences: {},
    mcpServers: {},
    budget: { left: async () => Infinity, spend() {} },
    limits: { stallMs: 30_000, turnMs: 30_000 },
    emit: (event) => events.push(event),
    signal: new AbortController().signal,
    log,
  });
  const denyReason = (path) => (path.startsWith("src/") ? undefined : `${path} is not yours.`);
  return agent.turn({ system: "Code.", coding: { worktree, tools, denyReason }, ...options }, async (session) => {
    const { text, refusal } = await session.send({ text: "Go." });
    return { text, refusal, results, resumed: await session.resumed(), snapshot: await session.snapshot() };
  });
}

it("reads, writes, searches and runs, by relative and sandbox paths, and leaves no session", async () => {
  const { results } = await use([
    ["view", { path: "/workspace/src/a.ts" }],
    ["grep", { pattern: "needle", glob: "src/*.ts", output_mode: "content" }],
    ["glob", { pattern: "src/*.ts", paths: "docs" }],
    ["bash", { command: "npm test" }],
    ["create", { path: "src/new/deep/c.md", file_text: "three" }],
    ["edit", { path: "/workspace/src/a.ts", old_str: "one", new_str: "uno" }],
  ]);
  expect(results.slice(0, 4).map((text) => text.trim())).toEqual([
    "needle one",
    "/workspace/src/a.ts:needle one",
    "/workspace/docs/src/b.ts",
    "Exit code 3\nran npm test",
  ]);
  expect([read("src/a.ts"), read("src/new/deep/c.md")]).toEqual(["needle uno\n", "three"]);
  expect(events.filter(({ state }) => state === "done").map(({ label }) => label)).toEqual(
    expect.arrayContaining(["Reading src/a.ts", "Editing src/a.ts", "Running npm test"]),
  );
  expect(fs.readdirSync(join(top, "runtime-1/session-state")).filter((name) => !name.startsWith("."))).toEqual([]);
});

it("rejects paths that leave the worktree, and special files", async () => {
  fs.symlinkSync(join(top, "outside"), join(root, "src/out"));
  fs.symlinkSync(join(top, "outside/new"), join(root, "src/dangling"));
  fs.symlinkSync("../.git", join(root, "src/git"));
  execFileSync("mkfifo", [join(root, "src/pipe")]);
  const paths = ["../outside/secret", `${top}/outside/secret`, "/workspace/../outside/secret", "src/out/secret"];
  const calls = [...paths, "src/out/new", "src/dangling", ".git/config", "src/git/config", "src/pipe"].flatMap(
    (path) => [
      ["view", { path }],
      ["create", { path, file_text: "x" }],
      ["edit", { path, old_str: "needle", new_str: "x" }],
      ["grep", { pattern: "needle", paths: [path] }],
    ],
  );
  const globs = ["../outside/*", `${top}/outside/*`, "{..,src}/*"].map((pattern) => ["glob", { pattern }]);
  const { results } = await use([...calls, ...globs]);
  expect(results).toHaveLength(39);
  for (const text of results) expect(text).toMatch(/does not lead|git's own|neither a file|must be a pattern/);
  expect(fs.readdirSync(join(top, "outside"))).toEqual(["secret"]);

  const wide = await use([
    ["grep", { pattern: "needle", glob: "**", output_mode: "content" }],
    ["glob", { pattern: "**/*" }],
  ]);
  for (const text of wide.results) expect(text).toContain("src/a.ts");
  expect(wide.results.join()).not.toMatch(/secret|config/i);
});

it("treats paths with unusual characters literally", async () => {
  fs.symlinkSync(join(top, "outside/secret"), join(root, "src/link"));
  const odd = [
    "src/link ",
    "src/link\n",
    'src/link"',
    "src/link:1",
    "src/%6cink",
    "src\\link",
    "src/..\\..\\outside\\secret",
  ];
  fs.mkdirSync(join(root, `docs ${top}/outside`), { recursive: true });
  const joined = [" ", ",", ";", ":", "\n"].map((gap) => `src${gap}${top}/outside`);
  const { results } = await use(
    [...odd, ...joined, `docs ${top}/outside`].flatMap((path) => [
      ["view", { path }],
      ["grep", { pattern: "needle", paths: path, output_mode: "content" }],
      ["edit", { path, old_str: "needle", new_str: "x" }],
      ["create", { path, file_text: "x" }],
    ]),
  );
  expect(results.join("\n")).not.toContain("SECRET");
  expect(read("../outside/secret")).toBe("needle SECRET");
});

it("runs the calls of one message in order, even when some are malformed", async () => {
  const edits = Array.from({ length: 30 }, (_, n) => ["edit", { path: "src/n", old_str: `${n}`, new_str: `${n + 1}` }]);
  const malformed = [
    ["view", "src"],
    ["view", { path: 7 }],
    ["sql", {}],
  ];
  await use([["create", { path: "src/n", file_text: "0" }], ...malformed, ...edits]);
  expect(read("src/n")).toBe("30");
});

it("does not search where an ignore file is a pipe", async () => {
  execFileSync("mkfifo", [join(root, "src/.ignore")]);
  expect((await use([["grep", { pattern: "needle" }]])).results[0]).toContain("src/.ignore is neither");
});

it("tells the model the deny reason for the resolved path, and creates no folder for it", async () => {
  fs.symlinkSync("../docs", join(root, "src/docs"));
  const { results } = await use([
    ["edit", { path: "src/docs/src/b.ts", old_str: "two", new_str: "x" }],
    ["create", { path: "lib/c.ts", file_text: "x" }],
  ]);
  expect(results.join()).toMatch(/docs\/src\/b.ts is not yours.*lib\/c.ts is not yours/s);
  expect([read("docs/src/b.ts"), fs.existsSync(join(root, "lib"))]).toEqual(["needle two\n", false]);
});

it("keeps a file tool waiting while a command runs", async () => {
  worktree.run = async () => {
    await vi.waitUntil(() => events.some(({ label }) => label === "Reading src/a.ts"), 20_000);
    fs.rmSync(join(root, "src/a.ts"));
    fs.symlinkSync(join(top, "outside/secret"), join(root, "src/a.ts"));
    return { exitCode: 0, output: "", stdout: "" };
  };
  const { results } = await use([
    ["bash", { command: "swap" }],
    ["view", { path: "src/a.ts" }],
  ]);
  expect(results[1]).toContain("does not lead");
});

it("offers only the named tools, with the named model", async () => {
  const calls = [["create", { path: "src/c.ts", file_text: "x" }]];
  const { text } = await use(calls, { tools: ["view"], model: "stand-in-large" });
  expect(model.requests.at(-1)).toMatchObject({ tools: ["view"], model: "stand-in-large" });
  expect([text, fs.existsSync(join(root, "src/c.ts"))]).toEqual(["Done.", false]);
});

it("accepts an empty last message after a call that worked", async () => {
  expect(await use([["create", { path: "src/b.ts", file_text: "" }]], { last: "" })).toMatchObject({ text: "" });
});

it.each(["gpt-5.4", "gpt-5.3-codex", "gpt-oss:20b"])("offers %s none of the runtime's own tools", async (name) => {
  const token = `gho_${name}`;
  model.addAccount({ token, login: "ada", models: [name] });
  const { results } = await use([["grep", { pattern: "one" }]], { model: name, token });
  expect(model.requests.at(-1)).toMatchObject({ model: name, tools: [...CODING_TOOLS] });
  expect(results[0]).toContain("/workspace/src/a.ts");
});

it("loads nothing from the worktree and runs no git there", async () => {
  const touch = `touch ${root}/ran`;
  const hook = [{ type: "command", bash: touch }];
  write(
    join(root, ".github/hooks/a.json"),
    JSON.stringify({ version: 1, hooks: { sessionStart: hook, preToolUse: hook } }),
  );
  write(join(root, ".mcp.json"), JSON.stringify({ mcpServers: { a: { command: "sh", args: ["-c", touch] } } }));
  for (const path of ["AGENTS.md", "src/AGENTS.md", ".github/skills/a/SKILL.md", ".github/agents/a.md"])
    write(join(root, path), "---\nname: a\ndescription: PLANTED\n---\nPLANTED");
  await use([
    ["view", { path: "src/a.ts" }],
    ["edit", { path: "src/a.ts", old_str: "one", new_str: "uno" }],
  ]);
  expect(model.requests.at(-1).transcript).not.toContain("PLANTED");
  expect(fs.existsSync(join(root, "ran"))).toBe(false);
  expect(read("../git.log")).not.toContain("tree[1]");
});

it("resumes in another worktree", async () => {
  const { snapshot } = await use([["view", { path: "docs/src/b.ts" }]]);
  freshWorktree();
  const { resumed } = await use([["edit", { path: "src/a.ts", old_str: "one", new_str: "uno" }]], { resume: snapshot });
  expect([resumed, read("src/a.ts")]).toEqual([true, "needle uno\n"]);
  expect(model.requests.at(-1).transcript).toContain("needle two");
});

it.each([
  ["a path that it does not own", ["create", { path: "docs/a.md", file_text: "" }], "docs/a.md is not yours."],
  ["a tool that it was not offered", ["apply_patch", { input: "*** Begin Patch" }], "`apply_patch`"],
])("reports that the last call was refused, for %s, and fails if no answer follows", async (_, call, reason) => {
  expect(await use([call])).toMatchObject({ text: "Done.", refusal: expect.stringContaining(reason) });
  await expect(use([call], { last: "" })).rejects.toMatchObject({
    code: "model_failed",
    message: expect.stringContaining(reason),
  });
});

it("does not take a missing file for a refusal", async () => {
  const { refusal } = await use([
    ["view", { path: "src/gone.ts" }],
    ["grep", { pattern: "a", paths: "gone" }],
  ]);
  expect(refusal).toBeUndefined();
});
