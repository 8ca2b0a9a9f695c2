import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { build } from "esbuild";
import { pino } from "pino";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { diagnoseSandbox, Workspaces } from "../index.ts";

const repo = { name: "acme/shop", kilobytes: 1, url: "", private: false, defaultBranch: "main" };
let github, folder, closers, origin;
beforeEach(async () => {
  [github, folder, closers] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-worktree-")), []];
  const files = { "a.txt": "a\n", "b.txt": "b\n", ".gitignore": "deps/\n*.log\n", "kept.log": "1\n" };
  const commit = github.commit(repo.name, { ...files, "src/.gitignore": "!keep.log\n/out\n" });
  origin = { repo, branch: "main", commit };
});
afterEach(async () => {
  vi.unstubAllEnvs();
  for (const close of [...closers.reverse(), () => github.close()]) await close();
  const left = scratch();
  rmSync(folder, { recursive: true });
  expect(left).toEqual([]);
});

const scratch = () => (existsSync(join(folder, "scratch")) ? readdirSync(join(folder, "scratch")) : []);
const processes = () => execFileSync("ps", ["-axww", "-o", "args="], { encoding: "utf8" }).split("\n");
const summary = async (tree) => (await tree.changes()).files.map(({ path, status }) => `${status} ${path}`);
function sleeper() {
  const command = `sleep 600.${Math.floor(Math.random() * 1e9)}`;
  return { command, running: () => processes().includes(command) };
}

function worker(options = {}) {
  const workspaces = new Workspaces({
    ...{ mirrors: join(folder, "mirrors"), scratch: join(folder, "scratch"), serverUrl: github.url },
    ...{ repoMegabytes: 50, mirrorMegabytes: 100, log: pino({ level: "silent" }) },
    ...{ sandbox: true, commandSeconds: 60, sandboxPaths: [], ...options },
  });
  closers.push(() => workspaces.close());
  return (run = {}) => {
    const token = async () => github.serviceToken;
    const templateScope = { id: "fleet", isOver: async () => false };
    const workspace = workspaces.open({
      gitToken: token,
      pushToken: token,
      templateScope,
      signal: new AbortController().signal,
      ...run,
    });
    closers.push(workspace.close);
    return workspace;
  };
}
async function sh(tree, command) {
  const { exitCode, output } = await tree.run(command);
  expect(exitCode, output).toBe(0);
  return output.trim();
}

describe("the sandbox", () => {
  it("shows the worktree, the toolchain and git's history, and nothing else of the host", async () => {
    mkdirSync(join(folder, "tools"));
    for (const path of ["secret", "tools/tool"]) writeFileSync(join(folder, path), "text");
    const tree = await worker({ sandboxPaths: [join(folder, "tools")] })().worktree(origin);
    expect(await sh(tree, "echo c > a.txt; node -p 'process.cwd()'; git status --short")).toBe("/workspace\n M a.txt");
    expect(await sh(tree, `cat ${folder}/tools/tool`)).toBe("text");
    expect(await sh(tree, "grep CapEff /proc/self/status")).toMatch(/\s0+$/);
    for (const path of [`${folder}/secret`, tree.root, process.cwd(), "/etc/shadow", "/etc/ssl/private"]) {
      await sh(tree, `test ! -e ${path}`);
    }
    // A compiler may be installed in the home directory, as rustup's is. Nothing else of that directory is there.
    const roots = (await sh(tree, "rustc --print sysroot 2>/dev/null; go env GOROOT 2>/dev/null; true")).split("\n");
    const pruned = roots.filter(Boolean).map((root) => `-path ${root} -prune -o`);
    expect(await sh(tree, `find ${homedir()} ${pruned.join(" ")} ! -type d -print 2>/dev/null; true`)).toBe("");
    for (const path of ["/", "/usr", "/etc", "/sandbox-git-objects", `${folder}/tools`])
      await sh(tree, `test ! -w ${path}`);
    expect((await tree.run("mv .git moved")).exitCode).not.toBe(0);
  });

  it("hides a working directory that lies within a readable folder", async () => {
    mkdirSync(join(folder, "tools/app"), { recursive: true });
    writeFileSync(join(folder, "tools/app/.env"), "text");
    const cwd = vi.spyOn(process, "cwd").mockReturnValue(join(folder, "tools/app"));
    closers.push(() => cwd.mockRestore());
    const tree = await worker({ sandboxPaths: [join(folder, "tools")] })().worktree(origin);
    expect(await sh(tree, `ls -A ${folder}/tools/app`)).toBe("");
  });

  it("gives the network and the proxy settings to setup alone", async () => {
    vi.stubEnv("no_proxy", "127.0.0.1");
    const call = `node -e 'fetch("${github.url}").then(() => console.log("on", process.env.no_proxy), () => console.log("off", process.env.no_proxy))'`;
    const tree = await worker()().worktree(origin, { setup: `${call} > ~/seen`, configured: true });
    expect(await sh(tree, `cat ~/seen; ${call}`)).toBe("on 127.0.0.1\noff undefined");
  });

  it("follows the hosts that administrators allow from one command to the next, and records the blocked ones", async () => {
    const [allowed, blocked, host] = [[], [], `127.0.0.1:${github.port}`];
    const hostsOf = () => ({ allowed: async () => allowed, recordBlocked: async (hosts) => blocked.push(...hosts) });
    const tree = await worker()({ hostsOf }).worktree(origin);
    const get = () => tree.run(`curl -s --noproxy '' http://${host}/user`, { network: true });
    await get();
    expect(blocked).toEqual([host]);
    allowed.push(host);
    await get();
    expect(github.calls.filter(({ path }) => path === "/user")).toHaveLength(1);
  });

  it("reports why it cannot be created, and how to fix that", async () => {
    expect(await diagnoseSandbox()).toBeUndefined();
    vi.stubEnv("PATH", folder);
    await expect(worker()().checkReady(repo)).rejects.toThrow(/not installed.*JUMPSEAT_SANDBOX=off/);
    writeFileSync(join(folder, "bwrap"), "#!/bin/sh\necho no namespaces; exit 1", { mode: 0o755 });
    await expect(worker()().worktree(origin)).rejects.toThrow(/no namespaces.*AppArmor/);
  });

  it("ends with a worker that is killed", async () => {
    const { command, running } = sleeper();
    const contents = `import { Sandbox } from "../sandbox/sandbox.ts";
      const dirs = { top: ".", files: ".", git: ".", home: ".", tmp: "." };
      for (const name in dirs) dirs[name] = ${JSON.stringify(folder)};
      await new Sandbox({ sandbox: true, commandSeconds: 60, sandboxPaths: [] }, []).run("setsid ${command} & sleep 60", dirs, new AbortController().signal);`;
    for (const name of ["throwaway-git", "objects"]) mkdirSync(join(folder, name));
    const outfile = join(folder, "worker.mjs");
    await build({
      stdin: { contents, resolveDir: import.meta.dirname },
      bundle: true,
      platform: "node",
      format: "esm",
      banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
      outfile,
    });
    const child = spawn(process.execPath, [outfile], { stdio: "inherit" });
    closers.push(() => child.kill("SIGKILL"));
    await expect.poll(running).toBe(true);
    child.kill("SIGKILL");
    await expect.poll(running).toBe(false);
  });
});

describe.each([true, false])("a command, with the sandbox %s", (sandbox) => {
  it("has a clean environment, and leaves no process or read-only folder", async () => {
    vi.stubEnv("GITHUB_TOKEN", "classified");
    const { command, running } = sleeper();
    const tree = await worker({ sandbox })().worktree(origin);
    expect(await sh(tree, "env")).not.toContain("classified");
    expect(await sh(tree, "git log --format=%H")).toBe(origin.commit);
    expect(await tree.run("echo $CI; echo no >&2; exit 3")).toMatchObject({ exitCode: 3, stdout: "true\n" });
    await sh(tree, `mkdir -p ~/a/b; chmod 0 ~/a; ${sandbox ? "setsid" : ""} ${command} &`);
    expect(running()).toBe(false);
    await expect(tree.run("a\0b")).rejects.toMatchObject({ code: "usage" });
  });

  it("ends at its limits, and when aborted", async () => {
    const { command, running } = sleeper();
    const slow = await (await worker({ sandbox, commandSeconds: 0.2 })().worktree(origin)).run(command);
    expect(slow).toMatchObject({ exitCode: 137, output: expect.stringContaining("limit of 0.2 s") });
    const stop = new AbortController();
    const tree = await worker({ sandbox })({ signal: stop.signal }).worktree(origin);
    const { output } = await tree.run("echo first; yes");
    expect(output).toMatch(/^first\n.*left out.*limit of 32 MB/s);
    expect(output.length).toBeLessThan(31_000);
    const run = tree.run(command);
    await expect.poll(running).toBe(true);
    stop.abort(new Error("Stopped"));
    await expect(run).rejects.toThrow("Stopped");
    await expect.poll(running).toBe(false);
  });
});

describe("setup", () => {
  const setup = {
    setup: "mkdir deps .venv; echo '*' > .venv/.gitignore; echo $RANDOM$RANDOM | tee deps/id ~/id > b.txt",
  };

  it("runs once for a scope, does not count as a change, and its template is removed when the scope ends", async () => {
    const open = worker();
    const head = open({ ownsTemplateScope: true });
    const trees = await Promise.all([head, open()].map((workspace) => workspace.worktree(origin, setup)));
    const calls = github.calls.length;
    trees.push(await open().worktree(origin, setup));
    expect(github.calls).toHaveLength(calls);
    expect(new Set(await Promise.all(trees.map((tree) => sh(tree, "cat deps/id ~/id")))).size).toBe(1);
    await sh(trees[0], "echo c >> a.txt; touch .venv/lib");
    expect(await summary(trees[0])).toEqual(["modified a.txt"]);
    expect(await trees[1].changes()).toEqual({ files: [], patch: "" });
    expect(await trees[1].list()).toEqual(expect.arrayContaining(["a.txt", "deps/"]));
    expect(await trees[1].list("deps")).toEqual(["deps/id"]);
    expect(await trees[0].count("^c")).toEqual(new Map([["a.txt", 1]]));
    await expect(open({ gitToken: () => Promise.reject(new Error("No")) }).worktree(origin, setup)).rejects.toThrow(
      "No",
    );
    await Promise.all(trees.map((tree) => tree.remove()));
    expect(scratch()).toHaveLength(1);
    await head.close();
    expect(scratch()).toEqual([]);
  });

  it("is not shared between scopes, and is removed once polling finds that its scope has ended", async () => {
    const open = worker();
    const trees = await Promise.all(
      [1, 2].map(() => open({ templateScope: { id: randomUUID(), isOver: async () => true } }).worktree(origin, setup)),
    );
    expect(await sh(trees[0], "cat deps/id")).not.toBe(await sh(trees[1], "cat deps/id"));
    await Promise.all(trees.map((tree) => tree.remove()));
    await expect.poll(scratch, { timeout: 10_000 }).toEqual([]);
  });

  it("continues when one caller aborts, and stops when all have", async () => {
    const [open, stops, { command, running }] = [worker(), [new AbortController(), new AbortController()], sleeper()];
    const [first, second] = stops.map(({ signal }) => open({ signal }).worktree(origin, { setup: command }));
    await expect.poll(running).toBe(true);
    stops[0].abort(new Error("First"));
    await expect(first).rejects.toThrow("First");
    expect(running()).toBe(true);
    stops[1].abort(new Error("Second"));
    await expect(second).rejects.toThrow("Second");
    expect(scratch()).toEqual([]);
  });

  it("fails with its output", async () => {
    await expect(worker()().worktree(origin, { setup: "echo $((6*7)); exit 9" })).rejects.toThrow(/exit code 9.*\n42/s);
    expect(scratch()).toEqual([]);
  });
});

describe("changes", () => {
  it("are all seen, and survive applying and publishing", async () => {
    const workspace = worker()();
    const [tree, other] = await Promise.all([workspace.worktree(origin), workspace.worktree(origin)]);
    await sh(
      tree,
      String.raw`touch -r a.txt /tmp/t; echo z > a.txt; touch -r /tmp/t a.txt; chmod +x kept.log
      rm b.txt; mkdir -p b.txt hid src/out out; ln -s /nowhere b.txt/link; printf '\0\377' > $'odd "\n\xff'; printf '\xe9\r\n' > naïve
      echo no > hid/.gitignore; echo '* text filter=x -diff' > .gitattributes; mkfifo pipe out/.gitignore
      touch hid/den hid/no no.log src/keep.log src/out/no out/yes`,
    );
    const expected = [
      "added .gitattributes",
      "modified a.txt",
      "deleted b.txt",
      "added b.txt/link",
      "added hid/.gitignore",
      "added hid/den",
      "modified kept.log",
      "added naïve",
      'added odd "\n\uFFFD',
      "added out/yes",
      "added src/keep.log",
    ];
    expect(await summary(tree)).toEqual(expected);
    const { patch } = await tree.changes();
    await other.apply(patch);
    expect((await other.changes()).patch).toBe(patch);
    await expect(other.apply(patch)).rejects.toMatchObject({ code: "conflict" });
    await other.mark();
    await sh(other, "echo 1 | tee hid/den hid/no");
    expect(await summary(other)).toEqual(["modified hid/den"]);
    const commits = [patch, (await other.changes()).patch].map((patch) => ({ message: "Work", patch }));
    const commit = await workspace.publish({
      origin,
      branch: "work",
      commits,
      author: { name: "J", email: "j@example.com" },
      date: 0,
    });
    const published = await workspace.worktree({ repo, branch: "work", commit });
    expect(await sh(published, "cat odd* naïve hid/den | od -An -tx1; test -x kept.log")).toBe("00 ff e9 0d 0a 31 0a");
  });

  it("refuse a nested repository and a huge patch, and never let git block on a FIFO", async () => {
    const tree = await worker()().worktree(origin);
    await sh(tree, "echo c > a.txt");
    const { patch } = await tree.changes();
    await sh(tree, "echo a > a.txt; mkfifo .gitattributes; mkdir src/.git; mkfifo src/.git/HEAD");
    await expect(tree.apply(patch)).rejects.toThrow("`.gitattributes` is a pipe");
    await expect(tree.changes()).rejects.toThrow("`src/.git` makes a nested repository");
    for (const command of ["rm -r src/.git; truncate -s 1G big", "yes $(printf %0999d 0) | head -c 21000000 > big"]) {
      await sh(tree, command);
      await expect(tree.changes()).rejects.toThrow("limit of 20 MB");
    }
  });
});
