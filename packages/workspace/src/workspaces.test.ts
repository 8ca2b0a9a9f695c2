import { execFileSync } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { randomBytes } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { pino } from "pino";
import { lock } from "proper-lockfile";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { git } from "./git/git.ts";
import { remoteOf } from "./git/remote.ts";
import { Workspaces } from "./workspaces.ts";

let github, folder, opened;
beforeEach(async () => {
  [github, folder, opened] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-workspace-")), []];
  github.commit("acme/shop", { "README.md": "A shop\n", "src/cart.ts": "total\ntotal\n" });
});
afterEach(async () => {
  vi.unstubAllEnvs();
  await Promise.all([github.close(), ...opened.map((workspace) => workspace.close())]);
  rmSync(folder, { recursive: true });
});

const repo = (name = "acme/shop", kilobytes = 1) => ({
  name,
  kilobytes,
  url: "",
  private: false,
  defaultBranch: "main",
});
const mirror = (name = "acme/shop") => join(folder, "mirrors", `${encodeURIComponent(name)}.git`);
const mirrors = () => readdirSync(join(folder, "mirrors")).map(decodeURIComponent).sort();
const text = async (files, path) => Buffer.from((await files.read(path, 1000)).bytes).toString();
const gitProcesses = () =>
  execFileSync("ps", ["-axww", "-o", "args="], { encoding: "utf8" })
    .split("\n")
    .filter((line) => line.includes(`${github.url}/`));

function open({ token = undefined, signal = new AbortController().signal, ...limits } = {}) {
  const workspace = new Workspaces({
    mirrors: join(folder, "mirrors"),
    scratch: join(folder, "scratch"),
    serverUrl: github.url,
    repoMegabytes: 2,
    mirrorMegabytes: 100,
    log: pino({ level: "silent" }),
    ...limits,
  }).open({ gitToken: async () => token, signal });
  opened.push(workspace);
  return workspace;
}

describe("a checkout", () => {
  it("lists, reads and counts the newest commit, and is gone once closed", async () => {
    await open().checkout(repo());
    const commit = github.commit("acme/shop", { "README.md": null, "src/naïve name.ts": "total" });
    const checkout = await open().checkout(repo());
    expect(checkout).toMatchObject({ commit, branch: "main" });
    expect(await checkout.list("./src/")).toEqual(["src/cart.ts", "src/naïve name.ts"]);
    expect(await checkout.read("src/cart.ts", 3)).toEqual({ bytes: Buffer.from("tot"), size: 12 });
    expect(Object.fromEntries(await checkout.count("\\btot\\w+"))).toEqual({
      "src/cart.ts": 2,
      "src/naïve name.ts": 1,
    });
    await Promise.all(opened.map((workspace) => workspace.close()));
    expect(readdirSync(join(folder, "scratch"))).toEqual([]);
  });

  it("has the wanted commit of a fork's pull request, until a force-push removes it", async () => {
    const pull = github.openPull("acme/shop", { files: { "a.txt": "one" }, fork: "ada/shop" });
    const [first, second] = [pull.head(), pull.push({ "a.txt": "two" }).commit];
    expect(await text(await open().checkoutPull(repo(), pull.number, first), "a.txt")).toBe("one");
    execFileSync("git", ["-C", github.gitDir("ada/shop"), "update-ref", `refs/heads/${pull.data.head}`, first]);
    pull.head();
    await expect(open().checkoutPull(repo(), pull.number, second)).rejects.toMatchObject({ code: "conflict" });
    await expect(open().checkoutPull(repo(), 99, first)).rejects.toThrow("no commits for `acme/shop#99`");
  });

  it("rejects paths and symlinks that lead outside it", async () => {
    writeFileSync(join(folder, "outside"), "classified");
    github.commit("acme/shop", { file: { link: join(folder, "outside") }, up: { link: "../../.." } });
    const checkout = await open().checkout(repo());
    const paths = ["../../../outside", "src/../../git/config", join(folder, "outside"), "file", "up/outside", "up/no"];
    for (const path of [...paths, ".git/config", "src/.GiT/config", "..", "/", "up", "a\0b"]) {
      await expect(checkout.read(path, 100), path).rejects.toMatchObject({ code: "forbidden" });
      await expect(checkout.list(path), path).rejects.toMatchObject({ code: "forbidden" });
    }
    expect(await checkout.count("classified")).toEqual(new Map());
  });

  it("ignores the repository's attributes and the user's git configuration", async () => {
    writeFileSync(join(folder, ".gitconfig"), `[url "${github.url}/elsewhere/"]\ninsteadOf = ${github.url}/`);
    vi.stubEnv("HOME", folder);
    vi.stubEnv("GIT_CONFIG_GLOBAL", join(folder, ".gitconfig"));
    github.commit("acme/shop", { ".gitattributes": "* text eol=crlf" });
    expect(await text(await open().checkout(repo()), "README.md")).toBe("A shop\n");
  });

  it("explains a regular expression that is invalid or backtracks catastrophically", async () => {
    github.commit("acme/shop", { "a.txt": `${"a".repeat(100)}!` });
    const checkout = await open().checkout(repo());
    await expect(checkout.count("(")).rejects.toMatchObject({ code: "usage" });
    await expect(checkout.count("^(a+)+$")).rejects.toThrow(/cannot be used|too long/);
    expect(await checkout.count("--version")).toEqual(new Map());
  });

  it("fetches fix/cart after a branch named fix was mirrored", async () => {
    github.commit("acme/shop", { a: "1" }, { branch: "fix" });
    await open().checkout(repo(), "fix");
    execFileSync("git", ["--git-dir", github.gitDir("acme/shop"), "branch", "-m", "fix", "fix/cart"]);
    expect(await text(await open().checkout(repo(), "fix/cart"), "a")).toBe("1");
  });

  it.each(["nope", "--upload-pack=false", "*", "main:other", "main^"])(
    "says that there is no branch %s",
    async (name) => {
      await expect(open().checkout(repo(), name)).rejects.toThrow(`has no branch \`${name}\``);
    },
  );

  it("says that a repository is empty, missing, oversized or unreachable, or that git is missing", async () => {
    github.addRepo({ name: "acme/empty" });
    github.commit("acme/zeros", { zeros: Buffer.alloc(3_000_000) });
    await expect(open().checkout(repo("acme/empty"))).rejects.toThrow("`acme/empty` is empty");
    await expect(open().checkout(repo("acme/none"))).rejects.toMatchObject({ code: "not_found" });
    await expect(open().checkout(repo("acme/shop", 5120))).rejects.toThrow("takes 5 MB, and the limit is 2 MB");
    await expect(open().checkout(repo("acme/zeros"))).rejects.toThrow("takes 3 MB");
    github.fail({ status: 503 });
    await expect(open().checkout(repo())).rejects.toMatchObject({ code: "unavailable" });
    vi.stubEnv("PATH", folder);
    await expect(open().checkout(repo())).rejects.toThrow("git, which is not installed");
  });

  it("ends git when it is aborted, and shows no token in git's arguments", async () => {
    const stop = new AbortController();
    github.fail({ hang: true });
    const checkout = open({ signal: stop.signal, token: github.serviceToken }).checkout(repo());
    await expect.poll(() => github.calls).toHaveLength(1);
    expect(gitProcesses().length).toBeGreaterThan(0);
    expect(gitProcesses().join()).not.toMatch(/gho_|Basic/);
    stop.abort(new Error("Stopped"));
    await expect(checkout).rejects.toThrow("Stopped");
    await expect.poll(gitProcesses).toEqual([]);
    expect(mirrors()).toEqual(["acme/shop.git"]);
  });
});

describe("a mirror", () => {
  it("gives nothing to someone whom GitHub refuses, and keeps no token", async () => {
    github.addRepo({ name: "acme/shop", private: true, readers: ["ada"] });
    for (const login of ["ada", "bob"]) github.addUser({ login, token: `gho_${login}` });
    await open({ token: "gho_ada" }).checkout(repo());
    expect(new Set(github.calls.map(({ token }) => token))).toEqual(new Set(["gho_ada"]));
    for (const token of ["gho_bob", "gho_revoked", undefined]) {
      await expect(open({ token }).checkout(repo())).rejects.toMatchObject({ code: "not_found" });
    }
    const files = readdirSync(folder, { recursive: true }).map((path) => join(folder, path));
    const stored = files.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, "latin1"));
    expect(stored.join()).not.toMatch(/gho_|Authorization/i);
  });

  it("is downloaded once for runs that start together", async () => {
    await Promise.all([1, 2, 3, 4].map(() => open().checkout(repo())));
    expect(github.calls.filter(({ body }) => body.includes("command=fetch"))).toHaveLength(1);
  });

  it("recovers from a killed worker's stale locks, and from corruption", async () => {
    await open().checkout(repo());
    const [ref] = readdirSync(join(mirror(), "refs/heads"));
    for (const name of ["config", `refs/heads/${ref}`]) writeFileSync(join(mirror(), `${name}.lock`), "");
    mkdirSync(`${mirror()}.lock`);
    utimesSync(`${mirror()}.lock`, 0, 0);
    const commit = github.commit("acme/shop", { a: "1" });
    expect((await open().checkout(repo())).commit).toBe(commit);
    writeFileSync(join(mirror(), "config"), "[[[");
    expect((await open().checkout(repo())).commit).toBe(commit);
  });

  it("is evicted when least recently used, but not while locked, and its checkouts keep working", async () => {
    const use = (name) => open({ mirrorMegabytes: 1 }).checkout(repo(name));
    for (const name of ["a/a", "a/b", "a/c"]) github.commit(name, { noise: randomBytes(400_000), name });
    await use("a/a");
    const evicted = await use("a/b");
    await use("a/a");
    await use("a/c");
    expect(mirrors()).toEqual(["a/a.git", "a/c.git"]);
    expect(await text(evicted, "name")).toBe("a/b");
    for (const home of readdirSync(join(folder, "scratch"))) {
      execFileSync("git", ["--git-dir", join(folder, "scratch", home, "git"), "fsck"], { stdio: "pipe" });
    }
    const release = await lock(mirror("a/a"));
    await use("a/b").finally(release);
    expect(mirrors()).toEqual(["a/a.git", "a/b.git"]);
  });
});

it("pushes only with a token that has write access", async () => {
  const { commit } = await open().checkout(repo());
  github.addRepo({ name: "acme/shop", writers: ["ada"] });
  for (const login of ["ada", "bob"]) github.addUser({ login, token: `gho_${login}` });
  const push = (token) => {
    const { url, config } = remoteOf(github.url, "acme/shop", token);
    const signal = new AbortController().signal;
    return git(["push", url, `${commit}:refs/heads/copy`], { gitDir: mirror(), config, signal });
  };
  await expect(push("gho_bob")).rejects.toThrow("403");
  await push("gho_ada");
  expect((await open().checkout(repo(), "copy")).commit).toBe(commit);
});
