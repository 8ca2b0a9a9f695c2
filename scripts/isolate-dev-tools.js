// Rewrites package-lock.json so that each development tool has private copies of its dependencies.
//
// `npm sbom --omit dev` omits every package that a development tool depends on, even one that also ships. With private
// copies, no shipped package is shared with a tool. Run this after adding or upgrading a tool, then `npm install`.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const readLock = (folder) => JSON.parse(readFileSync(join(folder, "package-lock.json"), "utf8"));

const lock = readLock(".");
const shipped = Object.entries(lock.packages).filter(([, { dev }]) => !dev);
const tools = shipped.flatMap(([, { devDependencies = {} }]) => Object.keys(devDependencies));
const devDependencies = Object.fromEntries(tools.map((name) => [name, lock.packages[`node_modules/${name}`].version]));

const folder = mkdtempSync(join(tmpdir(), "jumpseat-tools-"));
try {
  writeFileSync(join(folder, "package.json"), JSON.stringify({ devDependencies }));
  const flags = ["--package-lock-only", "--install-strategy=shallow", "--omit-lockfile-registry-resolved"];
  execFileSync("npm", ["install", "--no-audit", "--no-fund", ...flags], { cwd: folder, stdio: "inherit" });
  const isolated = readLock(folder).packages;
  const packages = Object.fromEntries(shipped);
  // A tool, and a tool's optional peer, resolve at the top of the tree, so no shipped package may be there by that name.
  const peers = Object.values(isolated).flatMap(({ peerDependencies = {} }) => Object.keys(peerDependencies));
  for (const name of new Set([...tools, ...peers])) {
    if (!name.startsWith("@types/") && isVisibleToTools(name, isolated)) moveUnderDependents(packages, name);
  }
  writeFileSync(
    "package-lock.json",
    `${JSON.stringify({ ...lock, packages: { ...isolated, ...packages } }, null, 2)}\n`,
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}

/** Whether a tool would find the top-level package of this name, because no tool has a private copy of it. */
function isVisibleToTools(name, isolated) {
  return tools.includes(name) || !Object.keys(isolated).some((path) => path.endsWith(`/node_modules/${name}`));
}

function moveUnderDependents(packages, name) {
  const dependents = Object.keys(packages).filter((path) => packages[path].dependencies?.[name]);
  for (const path of Object.keys(packages).filter((path) => `${path}/`.startsWith(`node_modules/${name}/`))) {
    for (const dependent of dependents) packages[`${dependent}/${path}`] ??= packages[path];
    delete packages[path];
  }
}
