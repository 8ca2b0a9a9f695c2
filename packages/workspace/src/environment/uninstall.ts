import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { copyTree, removeTree } from "../files/disk.ts";
import { resolveWithoutLinks } from "../files/paths.ts";
import { fromRaw, scanTree } from "../files/scan.ts";
import { excludeRules, skipPredicate, type Baseline } from "../git/baseline.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import type { EnvironmentCommands } from "./commands.ts";
import type { Template } from "./templates.ts";

/** Package managers' downloads in HOME. They let an install without secrets reuse the private packages of `setup`. */
const DOWNLOAD_CACHES = [
  ...[".npm/_cacache", ".local/share/pnpm/store", ".cache/pnpm", ".cache/yarn", ".yarn/berry/cache"],
  ...[".cache/node/corepack", ".cache/pip", ".cache/uv", ".cache/pypoetry/artifacts"],
  ...[".cargo/registry", ".cargo/git", "go/pkg/mod"],
];

/** Removes what `setup` added to a worktree, and every ignored file. */
export async function removeInstalled(
  { files }: WorktreeDirs,
  { added }: Template,
  baseline: Baseline,
  signal: AbortSignal,
): Promise<void> {
  // A patch may add a file that only the baseline's rules ignore, so the current rules must ignore it too.
  const current = excludeRules(baseline);
  const [isIgnored, fromSetup] = [skipPredicate(baseline, [baseline.ignores, current]), new Set(added)];
  const skips = (path: string): boolean => fromSetup.has(path) || isIgnored(path);
  const { skipped } = await scanTree(files, { skips, collectRules: current, signal });
  for (const path of skipped) await removeTree(join(files, fromRaw(path)));
}

/** Replaces a worktree's HOME with one that has only the downloads of its template, which no agent has touched. */
export async function resetHome(
  dirs: WorktreeDirs,
  template: Template,
  commands: EnvironmentCommands,
  signal: AbortSignal,
): Promise<void> {
  await removeTree(dirs.home);
  await commands.createHome(dirs);
  for (const cache of DOWNLOAD_CACHES) {
    const source = await resolveWithoutLinks(template.dirs.home, cache.split("/"), "folder").catch(() => undefined);
    if (!source) continue;
    await mkdir(dirname(join(dirs.home, cache)), { recursive: true });
    await copyTree([source], join(dirs.home, cache), signal);
  }
}
