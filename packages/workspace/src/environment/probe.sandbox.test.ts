import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { workspacesIn } from "../../../../test/support/workspaces.ts";

let folder: string;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), "jumpseat-probe-"))));
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

async function probe(command: string) {
  const workspaces = workspacesIn(folder, "http://127.0.0.1");
  const workspace = workspaces.open({ signal: new AbortController().signal });
  try {
    return await workspace.probe({ configured: false }, command);
  } finally {
    await workspace.close();
    await workspaces.close();
  }
}

function writeProgram(path: string, script: string) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}

it("runs a command in the sandbox, with no repository", async () => {
  expect(await probe("pwd; node -p 6*7")).toMatchObject({ exitCode: 0, output: "/workspace\n42\n" });
});

it("leaves NO_COLOR unset, and takes the colours out of the output", async () => {
  expect((await probe(String.raw`printf '\033[31m%s\033[0m' "$(printenv NO_COLOR || echo unset)"`)).output).toBe(
    "unset",
  );
});

it("finds the toolchain behind a version manager's shim, and shows nothing else of the home directory", async () => {
  writeProgram("home/.cargo/bin/rustc", `echo ${folder}/home/.rustup/toolchains/stable`);
  writeProgram("home/.rustup/toolchains/stable/bin/cargo-only-here", "echo found");
  writeFileSync(join(folder, "home/.cargo/credentials.toml"), "token");
  vi.stubEnv("HOME", join(folder, "home"));
  vi.stubEnv("PATH", `${folder}/home/.cargo/bin:${process.env.PATH}`);
  const { stdout } = await probe(`cargo-only-here; ls -A ${folder}/home`);
  expect(stdout).toBe("found\n.rustup\n");
});

it("does not mount the home directory for a compiler that is installed right in it", async () => {
  writeProgram("home/bin/go", `echo ${folder}/home`);
  vi.stubEnv("HOME", join(folder, "home"));
  vi.stubEnv("PATH", `${folder}/home/bin:${process.env.PATH}`);
  expect((await probe(`test -e ${folder}/home || echo hidden`)).stdout).toBe("hidden\n");
});

it.each([
  ["shows", "libnode.so.137", "libuv.so.1\n"],
  ["hides", "libother.so", ""],
])("%s the libraries beside Node.js where they include %s", async (_, library, listed) => {
  for (const path of ["bin/node", `lib/${library}`, "lib/libuv.so.1"]) writeProgram(`prefix/${path}`, "true");
  vi.stubEnv("PATH", `${folder}/prefix/bin:${process.env.PATH}`);
  expect((await probe(`ls ${folder}/prefix/lib | grep libuv`)).stdout).toBe(listed);
});
