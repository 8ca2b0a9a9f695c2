import { mkdir, symlink } from "node:fs/promises";
import { join } from "node:path";

/** Corepack writes its shims beside the `corepack` on PATH, so that has to be a link in a writable folder. */
const COREPACK_BIN = ".corepack/bin";
const PNPM_HOME = ".local/share/pnpm";
const PROGRAM_FOLDERS = [
  ...[".local/bin", "bin", COREPACK_BIN, PNPM_HOME, ".yarn/bin", ".bun/bin", ".deno/bin"],
  ...[".cargo/bin", "go/bin", ".dotnet/tools"],
];

/** The folders in HOME where package managers install programs. */
export const homePath = (home: string): string[] => PROGRAM_FOLDERS.map((folder) => join(home, folder));

/** Variables that send global installs to HOME, because the rest of the sandbox is read-only. */
export function homeVariables(home: string): Record<string, string> {
  return {
    HOME: home,
    NPM_CONFIG_PREFIX: join(home, ".local"),
    PNPM_HOME: join(home, PNPM_HOME),
    // Some versions of Corepack would add `packageManager` to package.json when an agent runs pnpm or Yarn.
    COREPACK_ENABLE_AUTO_PIN: "0",
    COREPACK_ENABLE_DOWNLOAD_PROMPT: "0",
    // Without this, a distribution's Python refuses `pip install --user`.
    PIP_BREAK_SYSTEM_PACKAGES: "1",
  };
}

/** Creates a HOME that does not exist yet. `corepack` is that program's path in the sandbox, if it has one. */
export async function createHome(home: string, corepack: string | undefined): Promise<void> {
  // npm's commands fail if its prefix has no `lib`.
  await Promise.all([".local/lib", COREPACK_BIN].map((folder) => mkdir(join(home, folder), { recursive: true })));
  if (corepack) await symlink(corepack, join(home, COREPACK_BIN, "corepack"));
}
