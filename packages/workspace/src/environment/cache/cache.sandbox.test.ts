import { mkdirSync, mkdtempSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect, it } from "vitest";
import { sh } from "../../../../../test/support/worktrees.ts";
import { runWith, SHOP as repo, workspacesIn } from "../../../../../test/support/workspaces.ts";

/** Leaves an id that differs each time that it really runs. */
const INSTALL = "mkdir deps; cat /proc/sys/kernel/random/uuid | tee deps/id > ~/id";
let github, folder, commit;
beforeEach(async () => {
  [github, folder] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-cache-"))];
  commit = github.commit(repo.name, { ".gitignore": "deps/\n", "yarn.lock": "1", "src/a.js": "one", "old.txt": "" });
});
afterEach(async () => {
  await github.close();
  rmSync(folder, { recursive: true });
});

const push = (files) => (commit = github.commit(repo.name, files));
const cache = () => join(folder, "environments");

/** Starts a new worker, runs a command in a worktree of the latest commit, and stops the worker. */
async function run(environment, { command = "cat deps/id", branch = "main", isPullHead, ...options } = {}) {
  const workspaces = workspacesIn(folder, github.url, {
    environmentMegabytes: 100,
    worktreeMegabytes: 20_000,
    ...options,
  });
  const workspace = workspaces.open(runWith(github.serviceToken));
  try {
    const tree = await workspace.worktree({ repo, branch, commit, isPullHead }, environment);
    expect((await tree.changes()).files).toEqual([]);
    return await sh(tree, command);
  } finally {
    await workspace.close();
    await workspaces.close();
  }
}

it("serves a later commit all that setup wrote and nothing that an agent changed, until a lock file changes", async () => {
  const environment = { setup: `${INSTALL}; rm old.txt; echo 2 >> yarn.lock` };
  const id = await run(environment, { command: "cat deps/id; echo agent | tee -a deps/id >> ~/id" });
  push({ "src/a.js": "two", "src/b.js": "new" });
  const command = "cat deps/id ~/id yarn.lock src/a.js; test ! -e old.txt";
  expect(await run(environment, { command })).toBe(`${id}\n${id}\n12\ntwo`);
  push({ "yarn.lock": "3" });
  expect(await run(environment)).not.toBe(id);
});

it.each([
  ["copies a file", "cp src/a.js deps/out", { "src/a.js": "two" }, () => "two"],
  ["lists a folder", "echo src/* > deps/out", { "src/b.js": "" }, () => "src/a.js src/b.js"],
  ["asks git", "git rev-parse HEAD > deps/out", { "src/a.js": "two" }, () => commit],
])("is not stale when setup %s", async (_name, build, change, expected) => {
  const environment = { setup: `mkdir deps; ${build}` };
  await run(environment, { command: "true" });
  push(change);
  expect(await run(environment, { command: "cat deps/out" })).toBe(expected());
});

it("runs setup again for another env or toolchain", async () => {
  const tools = join(folder, "tools");
  mkdirSync(tools);
  const environment = { setup: INSTALL, path: [tools] };
  const ids = [await run(environment), await run({ ...environment, env: { MODE: "debug" } })];
  writeFileSync(join(tools, "compiler"), "2");
  expect(new Set([...ids, await run(environment)]).size).toBe(3);
});

it("holds no secret, and nothing from an agent's commit or a pull request's, which can still use it", async () => {
  const secrets = { NPM_TOKEN: "open-sesame" };
  const environment = { setup: `${INSTALL}; echo $NPM_TOKEN > ~/token`, configured: true, secrets: ["NPM_TOKEN"] };
  const id = await run(environment, { secrets });
  expect(execFileSync("sh", ["-c", 'cat "$0"/*/home/token', cache()], { encoding: "utf8" })).toBe("xxxxxxxxxxx\n");
  const branch = "jumpseat/fix";
  commit = github.commit(repo.name, { "src/a.js": "two" }, { branch });
  expect(await run(environment, { secrets, branch })).toBe(id);
  commit = github.commit(repo.name, { "yarn.lock": "2" }, { branch });
  expect(await run(environment, { secrets, branch })).not.toBe(id);
  commit = github.commit(repo.name, { "yarn.lock": "3" }, { branch: "topic" });
  expect(await run(environment, { secrets, branch: "topic", isPullHead: true })).not.toBe(id);
  expect(readdirSync(cache())).toHaveLength(1);
});

it("evicts the least recently used entry, and what a crash left", async () => {
  const sized = (name) => ({ setup: `${INSTALL}; head -c 800000 /dev/urandom > deps/${name}` });
  const options = { environmentMegabytes: 2 };
  const id = await run(sized("a"), options);
  await run(sized("b"), options);
  await run(sized("a"), options);
  for (const name of ["tmp-abandoned", "damaged", "tmp-being-written"]) mkdirSync(join(cache(), name));
  utimesSync(join(cache(), "tmp-abandoned"), 0, 0);
  await run(sized("c"), options);
  expect(readdirSync(cache()).filter((name) => name.length < 64)).toEqual(["tmp-being-written"]);
  const kept = execFileSync("sh", ["-c", 'cat "$0"/*/files/deps/id', cache()], { encoding: "utf8" }).trim().split("\n");
  expect(kept).toHaveLength(2);
  expect(kept).toContain(id);
});
