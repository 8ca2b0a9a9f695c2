import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startNpmRegistry, startProxy } from "@jumpseat/fakes";
import { pino } from "pino";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { worktreeDirsAt } from "../files/worktree-dirs.ts";
import { Sandbox } from "../sandbox/sandbox.ts";

let registry, other, folder, dirs;
beforeEach(async () => {
  [registry, other] = await Promise.all([startNpmRegistry(), startNpmRegistry()]);
  for (const server of [registry, other])
    server.publish({ name: "pad", version: "1.0.0" }, { "index.js": "exports.ok = 1" });
  folder = mkdtempSync(join(tmpdir(), "jumpseat-network-"));
  // Longer than a socket's path may be.
  dirs = worktreeDirsAt(join(folder, "x".repeat(120)));
  for (const path of Object.values(dirs)) mkdirSync(path, { recursive: true });
  for (const path of [join(dirs.git, "objects"), join(dirs.top, "throwaway-git")]) mkdirSync(path);
  // `npm test` exports the machine's own npm settings.
  for (const name of Object.keys(process.env)) if (/^(?:npm_config|corepack)_/i.test(name)) vi.stubEnv(name, undefined);
  vi.stubEnv("HOME", folder);
  writeFileSync(join(folder, ".npmrc"), `registry=${registry.url}/\n`);
});
afterEach(async () => {
  vi.unstubAllEnvs();
  await Promise.all([registry.close(), other.close()]);
  rmSync(folder, { recursive: true });
});

function sandbox(options = {}) {
  const settings = { sandbox: true, commandSeconds: 60, sandboxPaths: [], log: pino({ level: "silent" }) };
  const instance = new Sandbox({ ...settings, resolve: async () => ["127.0.0.1"], ...options }, []);
  return (command, network = { allow: [] }) => instance.run(command, dirs, new AbortController().signal, { network });
}
const INSTALL = "echo {} > package.json && npm install --no-audit --no-update-notifier";

describe("a command on the allow-list", () => {
  it("installs from the worker's registry, and leaves no socket behind", async () => {
    const before = readdirSync(dirs.top);
    const result = await sandbox()(`${INSTALL} pad && node -p 'require("pad").ok'`);
    expect(result).toMatchObject({ exitCode: 0, stdout: expect.stringMatching(/\n1\n$/) });
    expect(result.blockedHosts).toBeUndefined();
    expect(readdirSync(dirs.top)).toEqual(before);
  });

  it("fails at a host that is not listed, and names it", async () => {
    const result = await sandbox()(`${INSTALL} pad --registry https://mirror.test`);
    expect(result).toMatchObject({ exitCode: 1, blockedHosts: ["mirror.test"] });
    expect(result.output).toMatch(/E403[^]*\[Jumpseat blocked mirror\.test: it is not on the allow-list\.\]$/);
  });

  it("reaches the hosts of the installation and of the repository, and no other port of the worker", async () => {
    const [listed, get] = [[`127.0.0.1:${other.port}`], `curl -sf ${other.url}/pad`];
    expect((await sandbox()(`${get} || ${get} --noproxy ''`)).blockedHosts).toEqual(listed);
    expect(other.calls).toEqual([]);
    expect((await sandbox({ sandboxNetwork: listed })(get)).exitCode).toBe(0);
    expect((await sandbox()(get, { allow: listed })).exitCode).toBe(0);
  });

  it("reaches a server that it started itself, and keeps its exit code", async () => {
    const server = `const s = http.createServer((_, r) => r.end("mine")).listen(0, "127.0.0.1", () =>
      child_process.exec("curl -s http://localhost:" + s.address().port, (_, out) => { console.log(out); process.exit(7) }))`;
    expect(await sandbox()(`node -e '${server}'`)).toMatchObject({ exitCode: 7, output: "mine\n" });
  });

  it("gets the worker's registries and certificates, but not its credentials", async () => {
    const upstream = await startProxy({ credentials: "worker:hunter2" });
    upstream.routes.set("corp.test:80", registry.port);
    const proxyUrl = upstream.url.replace("//", "//worker:hunter2@");
    vi.stubEnv("http_proxy", proxyUrl);
    writeFileSync(join(folder, "ca.pem"), "the authority");
    const npmrc = [
      "@acme:registry=http://me:hunter2@corp.test/",
      "//corp.test/:_authToken=hunter2",
      `cafile=${folder}/ca.pem`,
    ];
    writeFileSync(join(folder, ".npmrc"), npmrc.join("\n"));
    registry.publish({ name: "@acme/pad", version: "2.0.0" });
    const run = sandbox({ upstreamFor: () => proxyUrl });
    const { output } = await run(
      'npm view @acme/pad version --no-update-notifier; cat "$npm_config_cafile" "$npm_config_globalconfig"; env',
    );
    await upstream.close();
    expect(output).toMatch(/^2\.0\.0\nthe authority/);
    expect(output).not.toContain("hunter2");
    expect(upstream.forwarded).toContain("corp.test:80");
  });
});

it("reaches nothing when the allow-list is off, or was not asked for", async () => {
  const off = await sandbox({ sandboxNetwork: "off" })(`${INSTALL} pad --registry ${registry.url}`);
  expect(off.output).toContain("ECONNREFUSED");
  expect((await sandbox()(`curl -s ${registry.url}/pad`, "none")).exitCode).toBe(7);
  expect(registry.calls).toEqual([]);
});
