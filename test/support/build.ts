import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { resolve } from "node:path";

/**
 * Builds the program into a folder private to this test run, so that tests never see stale code and two runs cannot
 * disturb each other.
 */
export default function setup() {
  const folder = resolve(".build", String(process.pid));
  execFileSync(process.execPath, ["scripts/build.js", resolve(folder, "dist")], { stdio: "inherit" });
  process.env.JUMPSEAT_PROGRAM = resolve(folder, "dist/jumpseat.js");
  process.env.JUMPSEAT_CODE_CACHE = resolve(folder, "code-cache");
  return () => rmSync(folder, { recursive: true, force: true });
}
