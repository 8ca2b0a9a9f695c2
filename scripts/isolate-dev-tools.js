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

/**
 * A tool's optional peer dependency would still resolve to a shipped package at the top of the tree. npm prunes a
 * private copy of such a peer, so the shipped package moves under its dependents instead.
 */
function isolatePeers(packages) {
  const peers = Object.values(packages).flatMap(({ dev, peerDependencies = {} }) =>
    dev ? Object.keys(peerDependencies) : [],
  );
  for (const name of new Set(peers)) {
    const top = `node_modules/${name}`;
    if (!packages[top] || packages[top].dev || name.startsWith("@types/")) continue;
    const dependents = Object.keys(packages).filter(
      (path) => !packages[path].dev && packages[path].dependencies?.[name],
    );
    for (const path of Object.keys(packages).filter((path) => `${path}/`.startsWith(`${top}/`))) {
      for (const dependent of dependents) packages[`${dependent}/${path}`] ??= packages[path];
      delete packages[path];
    }
  }
}
