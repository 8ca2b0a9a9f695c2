import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";

const run = promisify(execFile);
const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

/** Packs the project, and unpacks it in `folder` with only the production dependencies. `bin` is its command. */
export async function installTarball(folder: string) {
  // A copy with no dist, so that the program in the tarball can only come from `prepare`.
  const source = join(folder, "source");
  for (const name of ["package.json", ".gitignore", "LICENSE", "tsconfig.json", "scripts", "packages", "services"]) {
    cpSync(name, join(source, name), { recursive: true });
  }
  symlinkSync(resolve("node_modules"), join(source, "node_modules"));
  const { name, version } = readJson("package.json");
  await run("npm", ["pack", "--offline", "--no-update-notifier", "--pack-destination", folder], {
    cwd: source,
    env: { PATH: process.env.PATH, HOME: folder },
  });
  await run("tar", ["-xzf", `${name}-${version}.tgz`], { cwd: folder });

  const root = join(folder, "package");
  const contents = readdirSync(root).sort();
  const { bin, dependencies } = readJson(join(root, "package.json"));
  for (const dependency of Object.keys(dependencies)) {
    const link = join(root, "node_modules", dependency);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve("node_modules", dependency), link);
  }
  return { contents, bin: join(root, bin.jumpseat), version };
}
