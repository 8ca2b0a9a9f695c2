import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, it } from "vitest";

const run = promisify(execFile);
const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

describe("the built program", () => {
  const program = process.env.JUMPSEAT_PROGRAM;

  it("names source files in a stack trace", async () => {
    const failOnPrint = "data:text/javascript,console.log = () => process.stdout.write(new Error().stack)";
    const { stdout } = await run(process.execPath, ["--import", failOnPrint, program, "manifest", "slack"]);
    expect(stdout).toMatch(/services\/cli\/src\/[\w/-]+\.ts:\d+/);
  });

  it("bundles only libraries that the production SBOM lists", async () => {
    const args = ["sbom", "--omit", "dev", "--sbom-format", "cyclonedx", "--offline", "--no-update-notifier"];
    const { components } = JSON.parse((await run("npm", args, { maxBuffer: 2 ** 26 })).stdout);
    const listed = components.map(({ name, version }) => `${name} ${version}`);
    const licences = readFileSync(join(dirname(program), "THIRD-PARTY-LICENSES.txt"), "utf8");
    const bundled = [...licences.matchAll(/^(\S+ \d+\.\d+\S*) \(.*\)$/gm)].map(([, library]) => library);
    expect(bundled.length).toBeGreaterThan(50);
    const missing = bundled.filter((library) => !listed.includes(library));
    expect(missing, "run `node scripts/isolate-dev-tools.js && npm install`").toEqual([]);
    expect(components.map(({ name }) => name)).not.toContain("vitest");
  });
});

describe("the lock file", () => {
  const packages = Object.entries(readJson("package-lock.json").packages);
  const names = packages.map(([path]) => path.split("node_modules/").at(-1));

  it.each(["package-lock.json", "test/copilot-cli/package-lock.json"])("names no registry in %s", (path) => {
    expect(Object.values(readJson(path).packages).filter(({ resolved, link }) => resolved && !link)).toEqual([]);
  });

  it("leaves out the Copilot CLI, which an install from git would fetch", () => {
    expect(names).not.toContain("@github/copilot");
  });

  it("holds every optional dependency, without which `npm ci` fails", () => {
    const optional = packages.flatMap(([, { optionalDependencies = {} }]) => Object.keys(optionalDependencies));
    expect(optional.filter((name) => !names.includes(name))).toEqual([]);
  });

  it.each(["darwin-arm64", "darwin-x64", "linux-arm64", "linux-x64"])("has the native programs for %s", (platform) => {
    expect(names).toContain(`@esbuild/${platform}`);
    expect(names).toContain(`@github/copilot-sdk-${platform}`);
  });
});
