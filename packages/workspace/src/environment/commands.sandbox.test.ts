import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { sh } from "../../../../test/support/worktrees.ts";
import { runWith, SHOP as repo, workspacesIn } from "../../../../test/support/workspaces.ts";

const TOKEN = "open+sesame/42";
const files = { ".gitignore": "deps/\n", ".npmrc": "fund=false\n", wanted: "1" };
let github, folder, workspaces, workspace;
beforeEach(async () => {
  [github, folder] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-commands-"))];
  github.commit(repo.name, files);
  workspaces = workspacesIn(join(folder, "data"), github.url, { secrets: { NPM_TOKEN: TOKEN } });
  workspace = workspaces.open(runWith(github.serviceToken));
});
afterEach(async () => {
  vi.unstubAllEnvs();
  for (const each of [workspace, workspaces, github]) await each.close();
  rmSync(folder, { recursive: true });
});

function worktree(environment, branch = "main") {
  const commit = github.commit(repo.name, { branch }, { branch });
  return workspace.worktree({ repo, branch, commit }, { configured: true, secrets: ["NPM_TOKEN"], ...environment });
}

describe("trust", () => {
  let server, setup;
  beforeEach(async () => {
    server = createServer((_request, response) => response.end());
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const connect = `(: > /dev/tcp/127.0.0.1/${server.address().port}) 2>/dev/null && echo online || echo offline`;
    setup = `export API_TOKEN=written-inline; echo $(${connect}) \${#NPM_TOKEN} \${API_TOKEN:0:4} > ~/seen`;
  });
  afterEach(() => server.close());

  it.each([
    ["main", true, "online 14 writ"],
    ["release/1.x", true, "online 14 writ"],
    ["jumpseat/fix-1", true, "offline 0 with"],
    ["main", false, "offline 0 writ"],
  ])("gives a setup on %s (configured: %s) this: %s", async (branch, configured, seen) => {
    expect(await sh(await worktree({ setup, configured }, branch), "cat ~/seen")).toBe(seen);
  });

  it.each([
    ["in the repository", undefined, "topic"],
    ["in a fork, even on a branch named like the default one", "eve/shop", "main"],
  ])("gives a pull request's head %s no secret and not the worker's network", async (_, fork, branch) => {
    const commit = github.openPull(repo.name, { files: { wanted: "2" }, head: branch, fork }).head();
    const environment = { setup, configured: true, secrets: ["NPM_TOKEN"] };
    const tree = await workspace.worktree({ repo, branch, commit, fork, isPullHead: true }, environment);
    expect(await sh(tree, "cat ~/seen wanted")).toBe("offline 0 with\n2");
  });

  it("reinstalls from the current files, with nothing of the first install, no secret and not the worker's network", async () => {
    const tree = await worktree({ setup: `${setup}; mkdir deps made ~/tool && cp wanted deps/got` });
    await sh(tree, "printf 2 > wanted; touch deps/stray new.txt");
    await tree.reinstall();
    expect(await sh(tree, "cat ~/seen; ls deps new.txt; cat deps/got")).toBe(
      "offline 0 with\nnew.txt\n\ndeps:\ngot\n2",
    );
  });
});

describe("secrets", () => {
  it("are erased from the files that setup wrote", async () => {
    const tree = await worktree({
      setup: `echo "//r.test/:_authToken=$NPM_TOKEN" | tee -a .npmrc > ~/.npmrc; mkdir deps
        printf "ci:$NPM_TOKEN" | base64 > deps/auth; echo password=written-inline > ~/inline; chmod 400 ~/inline`,
    });
    expect(await sh(tree, "cat .npmrc ~/.npmrc ~/inline; echo ${NPM_TOKEN-unset}; git status --short")).toBe(
      "fund=false\npassword=xxxxxxxxxxxxxx\nunset",
    );
    expect(await sh(tree, "cat deps/auth")).toMatch(/^Y2k6x{18}/);
  });

  it("are not in the error of a setup that fails", async () => {
    vi.stubEnv("https_proxy", "http://ci:p%40ssw0rd!@127.0.0.1:9");
    const setup = "set -x; : --token=written-inline 9f8a7b6c5d4e3f2a1b; echo $NPM_TOKEN $https_proxy; exit 3";
    const { message } = await worktree({ setup }).catch((error) => error);
    expect(message).toContain("The `setup` command in jumpseat.yml failed with exit code 3.");
    expect(message).toContain("\n[secret] http://ci:[secret]@127.0.0.1:9\n");
    expect(message).not.toMatch(/sesame|written|9f8a|ssw0rd/);
  });

  it("must be set on the worker", async () => {
    await expect(worktree({ setup: "true", secrets: ["PIP_TOKEN"] })).rejects.toThrow(/`PIP_TOKEN`.* is not set/);
  });
});

describe("tools", () => {
  it("come from path first, with the folders beside it, and get env", async () => {
    for (const name of ["bin", "lib"]) mkdirSync(join(folder, "node22", name), { recursive: true });
    writeFileSync(join(folder, "node22/lib/version"), "22");
    const script = `#!/bin/sh\necho $MODE $(cat ${folder}/node22/lib/version)`;
    writeFileSync(join(folder, "node22/bin/node"), script, { mode: 0o755 });
    const tree = await worktree({ setup: "node > ~/seen", path: [join(folder, "node22/bin")], env: { MODE: "test" } });
    expect(await sh(tree, "cat ~/seen; node")).toBe("test 22\ntest 22");
    await expect(worktree({ path: [join(folder, "gone")] })).rejects.toThrow(/gone` is listed under `path`/);
  });

  it("can be installed globally by setup, for later commands", async () => {
    const tree = await worktree({
      setup: `corepack enable && mkdir /tmp/hi && cd /tmp/hi && printf '#!/bin/sh\\necho hi' > hi &&
        echo '{"name":"hi","version":"1.0.0","bin":"hi"}' > package.json && npm i -g --offline --install-links .`,
    });
    expect(await sh(tree, "hi; command -v pnpm")).toBe("hi\n/sandbox-home/.corepack/bin/pnpm");
  });
});
