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
  const packages = { ...readLock(folder).packages, ...Object.fromEntries(shipped) };
  isolatePeers(packages);
  writeFileSync("package-lock.json", `${JSON.stringify({ ...lock, packages }, null, 2)}\n`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}

/** A tool's optional peer dependency would still resolve to the shipped copy at the top of the tree. */
function isolatePeers(packages) {
  for (const [path, { dev, peerDependencies = {} }] of Object.entries(packages)) {
    const tool = /^node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0];
    for (const name of dev ? Object.keys(peerDependencies) : []) {
      const peer = packages[`node_modules/${name}`];
      if (!peer || peer.dev || name.startsWith("@types/")) continue;
      if (path === tool) moveUnderDependents(packages, name);
      else copyInto(packages, tool, name);
    }
  }
}

/** Copies a top-level package, and those that it depends on, into a tool's own node_modules. */
function copyInto(packages, tool, name) {
  if (packages[`${tool}/node_modules/${name}`]) return;
  for (const [path, entry] of Object.entries(packages)) {
    if (!`${path}/`.startsWith(`node_modules/${name}/`)) continue;
    packages[`${tool}/${path}`] = { ...entry, dev: true };
    for (const dependency of Object.keys(entry.dependencies ?? {})) copyInto(packages, tool, dependency);
  }
}

/** npm does not allow a package's peer in its own node_modules, so here the shipped copy moves instead. */
function moveUnderDependents(packages, name) {
  for (const [path, { dependencies = {} }] of Object.entries(packages)) {
    if (name in dependencies) packages[`${path}/node_modules/${name}`] = packages[`node_modules/${name}`];
  }
  delete packages[`node_modules/${name}`];
}
