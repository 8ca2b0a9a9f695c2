import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { describe, expect, it, onTestFinished } from "vitest";

const run = promisify(execFile);
const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

describe("the packed tarball", () => {
  it("runs the demo outside the checkout, with only the production dependencies", async () => {
    const folder = mkdtempSync(join(tmpdir(), "jumpseat-package-"));
    onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
    const env = { PATH: process.env.PATH, HOME: folder };

    // A copy with no dist, so that the program in the tarball can only come from `prepare`.
    const source = join(folder, "source");
    for (const name of ["package.json", ".gitignore", "LICENSE", "tsconfig.json", "scripts", "packages", "services"]) {
      cpSync(name, join(source, name), { recursive: true });
    }
    symlinkSync(resolve("node_modules"), join(source, "node_modules"));
    const { name, version } = readJson("package.json");
    await run("npm", ["pack", "--offline", "--no-update-notifier", "--pack-destination", folder], { cwd: source, env });
    await run("tar", ["-xzf", `${name}-${version}.tgz`], { cwd: folder });

    const installed = join(folder, "package");
    expect(readdirSync(installed).sort()).toEqual(["LICENSE", "dist", "package.json"]);
    const { bin, dependencies } = readJson(join(installed, "package.json"));
    for (const dependency of Object.keys(dependencies)) {
      const link = join(installed, "node_modules", dependency);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(resolve("node_modules", dependency), link);
    }

    const { stdout } = await run(join(installed, bin.jumpseat), ["demo", "--exit"], { cwd: folder, env });
    expect(stdout).toContain("acme/shop#123 · stand-in");
  });
});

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

  it("names no registry", () => {
    expect(packages.filter(([, { resolved, link }]) => resolved && !link)).toEqual([]);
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
