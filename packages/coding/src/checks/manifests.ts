import { posix } from "node:path";
import picomatch from "picomatch";

const isLockName = picomatch([
  ...["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "bun.lockb", "go.sum", "go.work.sum"],
  ...["{yarn,bun,Pipfile,poetry,uv,pdm,Cargo,Gemfile,composer,mix,pubspec}.lock", "Package.resolved"],
]);
const isManifestName = picomatch([
  ...["package.json", "pnpm-workspace.yaml", ".npmrc", ".yarnrc", ".yarnrc.yml"],
  ...["pyproject.toml", "setup.{py,cfg}", "Pipfile", "*{requirements,constraints}*.{txt,in}"],
  ...["go.{mod,work}", "Cargo.toml", "Gemfile", "*.gemspec", "composer.json", "mix.exs", "pubspec.yaml"],
  ...["pom.xml", "{build,settings}.gradle{,.kts}", "*.{cs,fs}proj", "Package.swift"],
]);
/** Files that are known by their folder: split requirements, and patches that are applied to installed packages. */
const isManifestPath = picomatch(["**/requirements/*.{txt,in}", "{,.yarn/}patches/*.patch"]);

export const isLockFile = (path: string): boolean => isLockName(posix.basename(path));

/** Whether a file declares or locks dependencies, so that a change to it needs a new install. */
export function isManifest(path: string): boolean {
  return isLockFile(path) || isManifestName(posix.basename(path)) || isManifestPath(path);
}
