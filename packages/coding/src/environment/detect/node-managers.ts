import { withCorepack } from "../bootstrap.ts";
import type { Project } from "../project.ts";
import type { RepoFiles } from "../repo-files.ts";

const LOCK_FILES = {
  pnpm: ["pnpm-lock.yaml"],
  yarn: ["yarn.lock"],
  npm: ["package-lock.json", "npm-shrinkwrap.json"],
  bun: ["bun.lock", "bun.lockb"],
};
const NAMES = ["pnpm", "yarn", "npm", "bun"] as const;
/** The major version of pnpm that reads each lock file version. */
const PNPM_BY_LOCK: Partial<Record<string, string>> = { "5.3": "6", "5.4": "7", "6.0": "8", "6.1": "8" };
/** The Yarn that writes each lock file version. A later one would rewrite the file, which `--immutable` refuses. */
const YARN_BY_LOCK: Partial<Record<string, string>> = { "4": "2", "5": "3.1", "6": "3", "8": "4.13", "9": "4.14" };

export interface PackageManager extends Pick<Project, "tools" | "bootstrap" | "setup" | "absentLocks"> {
  name: (typeof NAMES)[number];
  /** Runs a dependency's program. */
  exec: string;
}

/** Chooses by `packageManager`, which is `declared`, and otherwise by the lock file. */
export function packageManagerOf({ paths, texts }: RepoFiles, declared = ""): PackageManager {
  const isLocked = (name: PackageManager["name"]): boolean => LOCK_FILES[name].some((file) => paths.includes(file));
  const pinned = NAMES.find((name) => declared.startsWith(`${name}@`));
  const name = pinned ?? NAMES.find(isLocked) ?? (paths.includes("pnpm-workspace.yaml") ? "pnpm" : "npm");
  const locked = isLocked(name);
  const common = {
    name,
    absentLocks: Object.values(LOCK_FILES).flatMap((files) => files.filter((file) => !paths.includes(file))),
  };
  if (name === "npm") {
    const setup = `npm ${locked ? "ci" : "install --no-package-lock"} --no-audit --no-fund`;
    return { ...common, tools: ["npm"], setup, exec: "npx --no-install" };
  }
  if (name === "bun")
    return {
      ...common,
      tools: ["bun"],
      setup: `bun install ${locked ? "--frozen-lockfile" : "--no-save"}`,
      exec: "bun run",
    };

  const tools = ["npm", "corepack"];
  if (name === "pnpm") {
    const [, format = ""] = /^lockfileVersion: ['"]?([\d.]+)/m.exec(texts.get("pnpm-lock.yaml") ?? "") ?? [];
    const bootstrap = withCorepack(name, pinned ? undefined : (PNPM_BY_LOCK[format] ?? "10"));
    const setup = `pnpm install ${locked ? "--frozen-lockfile" : "--no-lockfile"}`;
    return { ...common, tools, bootstrap, setup, exec: "pnpm exec" };
  }
  const [, format] = /^__metadata:\n +version: (\d+)/m.exec(texts.get("yarn.lock") ?? "") ?? [];
  const isBerry = pinned ? !declared.startsWith("yarn@1.") : format !== undefined || paths.includes(".yarnrc.yml");
  const berry = YARN_BY_LOCK[format ?? ""] ?? "4";
  const [frozen, unlocked] = isBerry ? ["--immutable", "--no-immutable"] : ["--frozen-lockfile", "--no-lockfile"];
  const bootstrap = withCorepack(name, pinned ? undefined : isBerry ? berry : "1");
  const exec = isBerry ? "yarn run" : "yarn --silent run";
  return { ...common, tools, bootstrap, setup: `yarn install ${locked ? frozen : unlocked}`, exec };
}
