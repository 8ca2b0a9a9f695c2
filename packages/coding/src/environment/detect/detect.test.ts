import { describe, expect, it } from "vitest";
import { reportEnvironment } from "../describe.ts";
import { discoverIn } from "../discover.ts";
import { readRepoFiles } from "../repo-files.ts";
import { resolveCommands } from "../resolve.ts";
import { testFilesCommand } from "../test-command.ts";

async function detect(files, configured = {}, trial?) {
  const list = async () => Object.keys(files).sort();
  const read = async (path) => ({ bytes: Buffer.from(files[path]), size: 0 });
  const discovery = { ...discoverIn(await readRepoFiles({ list, read })), trial };
  const commands = resolveCommands(configured, discovery);
  const report = reportEnvironment(commands, discovery, { isLint: true });
  return {
    ...commands,
    report,
    install: report.data.setup?.command,
    only: (...paths) => testFilesCommand(commands, paths),
  };
}

const pkg = (test, rest = {}) => JSON.stringify({ ...rest, scripts: { test, ...rest.scripts } });
const JEST = { "package.json": pkg("jest") };
const GO = { "go.mod": "module a", "a_test.go": "" };
const PYTHON = 'PATH="$PWD/.venv/bin:$PATH" python3 -m';
const PYTEST = { "tests/test_a.py": "def test_a():\n  pass\n" };
const UNITTEST = "import unittest\nclass TestA(unittest.TestCase):\n  def test_a(self): pass\n";

describe("Node", () => {
  const pinned = (packageManager) => ({ "package.json": pkg("jest", { packageManager }) });
  it.each([
    [{}, "npm install --no-package-lock --no-audit --no-fund", undefined],
    [{ "package-lock.json": "" }, "npm ci --no-audit --no-fund", undefined],
    [{ "pnpm-lock.yaml": "lockfileVersion: '6.0'\r\n" }, "pnpm install --frozen-lockfile", "pnpm@8"],
    [{ "pnpm-lock.yaml": "lockfileVersion: '9.0'" }, "pnpm install --frozen-lockfile", "pnpm@10"],
    [{ ...pinned("pnpm@9.1.0"), "package-lock.json": "" }, "pnpm install --no-lockfile", undefined],
    [{ "yarn.lock": "# yarn lockfile v1" }, "yarn install --frozen-lockfile", "yarn@1"],
    [{ "yarn.lock": "__metadata:\r\n  version: 6\r\n" }, "yarn install --immutable", "yarn@3"],
    [{ "yarn.lock": "__metadata:\n  version: 8\n" }, "yarn install --immutable", "yarn@4.13"],
    [{ ...pinned("yarn@4.5.0"), "yarn.lock": "" }, "yarn install --immutable", undefined],
    [pinned("yarn@1.22.22"), "yarn install --no-lockfile", undefined],
  ])("chooses the package manager for %j", async (files, install, version) => {
    const found = await detect({ ...JEST, ...files });
    expect(found).toMatchObject({ install, verify: `${install.split(" ")[0]} test` });
    expect(/corepack install --global (\S+)/.exec(found.setup)?.[1]).toBe(version);
  });

  it.each([
    ['echo "Error: no test specified" && exit 1', {}, undefined],
    ["exit 0", {}, undefined],
    ["", {}, undefined],
    ["jest --watchAll", {}, undefined],
    ["mocha -w test", {}, undefined],
    ["npm run unit -- --watch", { unit: "jest" }, undefined],
    ["npm test", {}, undefined],
    ["vitest watch", { "test:ci": "vitest run" }, "npm run test:ci"],
    ["react-scripts test --watchAll=false", {}, "npm test"],
    ["echo testing && vitest", {}, "npm test"],
  ])("verifies the script %j", async (test, scripts, verify) => {
    expect((await detect({ "package.json": pkg(test, { scripts }) })).verify).toBe(verify);
  });

  it.each([
    [
      "mocha --reporter spec --require test/env.js test/",
      "npx --no-install mocha --reporter spec --require test/env.js",
    ],
    ["eslint . && cross-env TZ=UTC vitest run --coverage", "TZ=UTC npx --no-install vitest run"],
    ["node --import tsx --test 'test/**/*.ts'", "node --import tsx --test"],
    ["tsc && jest", undefined],
    ["mocha --grep fast", undefined],
    ["./run-tests.sh", undefined],
  ])("runs one file of %j", async (test, runner) => {
    const { only } = await detect({ "package.json": pkg(test) });
    expect(only("test/a b.js", "test/fixtures/c.json")).toBe(runner && `${runner} './test/a b.js'`);
  });

  it("installs a workspace once, tests each member that has tests, and builds what they import", async () => {
    const files = {
      "package.json": pkg(undefined, { workspaces: ["./libs/*/", "!libs/old"], scripts: { build: "tsc -b" } }),
      "libs/a/package.json": pkg("jest", { name: "a", main: "dist/index.js" }),
      "libs/b/package.json": pkg("echo none"),
      "libs/old/package.json": "{}",
    };
    const found = await detect(files);
    expect(found).toMatchObject({ install: expect.not.stringContaining("&&"), verify: "(cd libs/a && npm test)" });
    expect(found.only("libs/a/x.test.ts")).toBe("(cd libs/a && npx --no-install jest ./x.test.ts)");
    const built = await detect({ ...files, "libs/b/package.json": pkg("", { dependencies: { a: "*" } }) });
    expect(built.verify).toMatch(/^npm run build && \{ \(cd libs\/a/);
    expect(built.only("libs/a/x.test.ts")).toBeUndefined();
  });

  it("lints what the lint script lints, and only reports", async () => {
    const scripts = { lint: "eslint src --ext .ts --fix --max-warnings 0 && prettier -c ." };
    const { lint } = await detect({ "package.json": pkg("", { scripts, devDependencies: { eslint: "8" } }) });
    const eslint = "npx --no-install eslint src --ext .ts";
    expect(lint).toEqual({ command: `${eslint} --format json`, fix: `${eslint} --fix` });
  });
});

describe("other ecosystems", () => {
  const project = '[project]\nname = "a"\n[project.optional-dependencies]\ntest = ["x"]\ndocs = ["y"]\n';
  it.each([
    [{ ...PYTEST, "pyproject.toml": project }, ".venv/bin/pip install -e '.[test]' pytest", `${PYTHON} pytest`],
    [
      { ...PYTEST, "pyproject.toml": project, "uv.lock": "" },
      "uv sync --frozen --all-packages --extra test && uv pip install pytest",
      `${PYTHON} pytest`,
    ],
    [
      { ...PYTEST, "pyproject.toml": "[tool.poetry]" },
      "poetry install --no-interaction && .venv/bin/pip install pytest",
      `${PYTHON} pytest`,
    ],
    [
      { "requirements.txt": "", "requirements-docs.txt": "", "tests/__init__.py": "", "tests/test_a.py": UNITTEST },
      ".venv/bin/pip install -r requirements.txt",
      `${PYTHON} unittest`,
    ],
    [{ "tests/test_a.py": UNITTEST }, undefined, `${PYTHON} unittest discover -s ./tests`],
    [{ ...PYTEST, "test_b.py": UNITTEST }, ".venv/bin/pip install pytest", `${PYTHON} pytest`],
    [{ ...GO, Makefile: "test:\n\tgotestsum\n" }, "go mod download", "go test ./..."],
    [
      { "Cargo.toml": "[workspace]", "Cargo.lock": "", "a/Cargo.toml": "" },
      "cargo fetch --locked",
      "cargo test --offline --workspace --no-fail-fast",
    ],
    [{ Makefile: "test := 1\r\nall check: a.o\r\n", "a.c": "" }, undefined, "make check"],
    [{ Makefile: "test:\n", "test/a.sh": "" }, undefined, "make --always-make test"],
    [{ "README.md": "", "examples/a/go.mod": "", "examples/a/a_test.go": "" }, undefined, undefined],
  ])("detects %j", async (files, install, verify) => {
    expect(await detect(files)).toMatchObject({ install, verify });
  });

  it.each([
    ["coverage\nruff>=0.4\n", `${PYTHON} unittest`, false],
    ["coverage\nrequests\n", undefined, true],
  ])("after a failed install of %j, runs unittest only if it needs none of that", async (listed, verify, isPartial) => {
    const files = { "pyproject.toml": "[project]", "requirements/testing.txt": listed, "test_a.py": UNITTEST };
    const found = await detect(files, {}, { missingTools: [], failures: { detected: "No registry." } });
    expect([found.verify, found.report.isPartial || !found.verify]).toEqual([verify, isPartial]);
  });

  it("runs the tests of every project in a subfolder, even after one has failed", async () => {
    const found = await detect({ "a b/go.mod": "", "a b/x/x_test.go": "", "web/package.json": pkg("jest") });
    expect(found.verify).toBe(
      "status=0; (cd web && npm test) || status=$?; (cd 'a b' && go test ./...) || status=$?; exit $status",
    );
    expect(found.only("a b/x/x_test.go", "a b/x/y_test.go")).toBe("(cd 'a b' && go test ./x)");
    expect(found.only("a b/x/x_test.go", "tools/test_a.py")).toBeUndefined();
    expect(found.exclude).toContain("/web/package-lock.json");
  });
});

describe("files as people save them", () => {
  const text = `\ufeff${JSON.stringify({ scripts: { test: "jest" } }, null, 2).replaceAll("\n", "\r\n")}`;
  it.each([text, Buffer.from(text, "utf16le")])("give the clean result", async (content) => {
    expect(await detect({ "package.json": content })).toMatchObject({ verify: "npm test" });
  });

  it.each([
    ["package.json", '{ "scripts": {}, }'],
    ["package.json", "[]"],
    ["api/Cargo.toml", "[package"],
  ])("name a broken %s, and do not let the other tests verify the work", async (path, content) => {
    const { report, verify } = await detect({ ...GO, [path]: content });
    expect(verify).toBe("go test ./...");
    expect(report).toMatchObject({ isPartial: true, markdown: expect.stringContaining(`\`${path}\` is not valid`) });
  });
});

describe("the report", () => {
  it("takes each command from its own source, and never shows an operator's setup", async () => {
    const { report } = await detect(JEST, { setup: "./login hunter2" });
    expect(report.markdown).toBe("Commands: setup (from jumpseat.yml), verify `npm test` (detected).");
    expect(JSON.stringify(report)).not.toContain("hunter2");
  });

  it("names a missing toolchain, and runs the other tests without calling that verified", async () => {
    const { report, verify, setup } = await detect({ ...JEST, ...GO }, {}, { missingTools: ["go"], failures: {} });
    expect([verify, setup]).toEqual(["npm test", expect.not.stringContaining("go mod")]);
    expect(report).toMatchObject({ isPartial: true, markdown: expect.stringMatching(/`go` is missing.*`path`/) });
  });

  it.each([
    [">=22", "lts/*", "`package.json` asks for `>=22`."],
    ["^20 || ^22", "# pinned\r\nv18\r\n", "but `.nvmrc` asks for `v18`."],
    ["any", "20", undefined],
  ])("compares Node 20 with %s and %j", async (node, nvmrc, note) => {
    const files = { "package.json": pkg("jest", { engines: { node } }), ".nvmrc": nvmrc };
    const { report } = await detect(files, {}, { missingTools: [], failures: {}, nodeVersion: "20.1.0" });
    expect(report.data.notes).toEqual(note ? [expect.stringContaining(note)] : []);
  });
});
