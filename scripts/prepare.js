// Builds the program when npm packs it, or installs it from git.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";

// `npm install --global --install-links <git url>` runs this in a clone with no development dependencies, and passes
// --global on.
if (!existsSync("node_modules/esbuild")) {
  const flags = ["--global=false", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  execFileSync("npm", ["ci", ...flags], { stdio: "inherit" });
}
await import("./build.js");
