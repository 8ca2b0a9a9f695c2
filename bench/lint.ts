// Runs `fleet lint` through the built program, with real ESLint, on a CommonJS package. The model is a script.
// Usage: tsx bench/lint.ts <package folder> [verify command]
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { buildSync } from "esbuild";
import { API_TOKEN, apiOf } from "../test/support/api.ts";
import { bash, isRepair } from "../test/support/fleet.ts";
import { World } from "../test/support/world.ts";

const REPO = "bench/package";
const MODULES = resolve(import.meta.dirname, "../node_modules");
const ESLINT = `node ${MODULES}/eslint/bin/eslint.js .`;
const SETTINGS = `import js from "@eslint/js";
import globals from "globals";
export default [
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { rules: { "no-var": 2, "prefer-const": 2, eqeqeq: 2, curly: 2 } },
];
`;

const [folder, verify = `node -e 'require("./")'`] = process.argv.slice(2);
if (!folder) throw new Error("Name the folder of a package, such as node_modules/protobufjs.");

/** Reads the package's source files, without build output and installed dependencies. */
function readPackage() {
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .filter((path) => !/(?:^|\/)(?:node_modules|dist|\.git)\/|^eslint\.config\./.test(path));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
}

const files = readPackage();
const { name, version } = JSON.parse(files["package.json"]);
const tools = mkdtempSync(join(tmpdir(), "jumpseat-lint-"));
const fixer = join(tools, "lint-fixer.mjs");
buildSync({ entryPoints: [join(import.meta.dirname, "lint-fixer.ts")], outfile: fixer, format: "esm" });
symlinkSync(MODULES, join(tools, "node_modules"));

const lint = { command: `${ESLINT} --format json`, fix: `${ESLINT} --fix` };
const commands = { setup: `mkdir node_modules && ln -s ${MODULES}/* node_modules`, verify, lint };
const world = await World.create({
  env: { JUMPSEAT_API_TOKEN: API_TOKEN },
  config: { sandbox: { paths: [MODULES, tools] }, repos: { [REPO]: commands } },
});
try {
  world.github.commit(REPO, { ...files, "eslint.config.mjs": SETTINGS, ".gitignore": "node_modules\n" });
  world.model.script = (request) => {
    if (isRepair(request) || request.toolResults.length > 0) return "I have fixed what a script can.";
    const paths = /You own these paths: (.*)/.exec(request.prompt)[1].split(", ");
    return bash(`node ${fixer} ${paths.map((path) => `'${path.replaceAll("'", `'\\''`)}'`).join(" ")}`);
  };
  await world.start();
  console.log(`${name} ${version}; Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`);

  const api = apiOf(world);
  const started = performance.now();
  const { id } = await api.start(`fleet lint ${REPO} --yes`);
  await (await api.raw(`/runs/${id}/events`)).text();
  const { status, text, data, error } = await api.read(id);
  if (error) throw new Error(error.message);

  console.log(text.slice(text.indexOf("**Lint:**")), "\n");
  for (const { number, state, title, reason = "" } of data.tracks)
    console.log(`${number}. ${title}: ${state}. ${reason.split("\n")[0]}`);
  const diff = [
    "--git-dir",
    world.github.gitDir(REPO),
    "diff",
    "--shortstat",
    `main...${data.pullRequest?.branch ?? "main"}`,
  ];
  console.log(`\n${status} in ${Math.round((performance.now() - started) / 1000)} s; verified: ${data.verified}`);
  console.log(`${world.github.pulls(REPO).length} pull request:${execFileSync("git", diff, { encoding: "utf8" })}`);
} finally {
  await world.close();
  rmSync(tools, { recursive: true, force: true });
}
