import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { sha256, type Log } from "@jumpseat/core";
import type { SandboxOptions } from "../../sandbox/sandbox.ts";
import type { EnvironmentCommands } from "../commands.ts";
import type { CacheSlot } from "./cached-setup.ts";
import { EnvironmentStore } from "./store.ts";

/** Increase it when an entry that an older release wrote would be wrong for this one. */
const FORMAT = 1;
const MEGABYTE = 1024 * 1024;

export interface EnvironmentCacheOptions extends Pick<SandboxOptions, "sandbox" | "sandboxPaths"> {
  /** The cap on all cached environments together. Without one, nothing is cached. */
  environmentMegabytes?: number;
  log: Log;
}

/** Keeps the results of `setup` across runs and restarts. `inputs.ts` decides on which commits one is valid. */
export class EnvironmentCache {
  readonly #store: EnvironmentStore;

  constructor(
    folder: string,
    private readonly options: EnvironmentCacheOptions,
  ) {
    this.#store = new EnvironmentStore(folder, (options.environmentMegabytes ?? 0) * MEGABYTE, options.log);
  }

  /** Undefined if the result is not to be cached. The slot's key covers all that affects `setup` but the commit. */
  async slotFor(repo: string, { environment, sandbox }: EnvironmentCommands): Promise<CacheSlot | undefined> {
    const { setup, configured = false, env = {}, secrets = [], path, network = [] } = environment;
    // Without the sandbox, each worktree has another path, which installs record, and any command could edit the cache.
    if (!setup || !this.options.environmentMegabytes || !this.options.sandbox) return undefined;
    const tools = await Promise.all([...sandbox.searchPath(path), ...this.options.sandboxPaths].map(describeFolder));
    const key = sha256(JSON.stringify([FORMAT, process.arch, repo, setup, configured, env, secrets, network, tools]));
    return { store: this.#store, key, setup };
  }

  /** Waits for the entries that are still being written. */
  close(): Promise<void> {
    return this.#store.close();
  }
}

/** Follows symlinks, so that switching a link to another version of a tool is noticed. */
async function describeFolder(folder: string): Promise<unknown[]> {
  const describe = async (name: string): Promise<unknown> => {
    const found = await stat(join(folder, name)).catch(() => undefined);
    return [name, found?.size, found?.mtimeMs];
  };
  const names = await readdir(folder).catch(() => []);
  return [folder, await Promise.all(names.sort().map(describe))];
}
