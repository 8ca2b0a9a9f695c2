import { lookup } from "node:dns/promises";
import { mkdtemp, open, rm, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { proxyVariables, type CommandResult, type Log } from "@jumpseat/core";
import { AllowList } from "./allow-list.ts";
import { BRIDGE_ENV, bridgeLauncher, NETWORK_MOUNT, SOCKET_NAME } from "./bridge.ts";
import type { AllowListProxy, ProxyOptions } from "./proxy.ts";
import { CARGO_CONFIG } from "./registries/cargo.ts";
import { configuredRegistries } from "./registries/configured.ts";
import { defaultRegistries } from "./registries/defaults.ts";

/** What a command can reach: nothing, all that the worker can, or the allow-list with these additional hosts. */
export type NetworkAccess = "none" | "worker" | { allow: string[] };

export interface NetworkOptions extends Partial<Pick<ProxyOptions, "resolve" | "upstreamFor">> {
  /** The hosts that every repository may reach besides the registries. With `off`, there is no allow-list at all. */
  sandboxNetwork?: string[] | "off";
  sandbox: boolean;
  sandboxPaths: string[];
  log: Log;
}

/** What a command's launch needs for its network. */
export interface NetworkLaunch {
  /** Arguments for bubblewrap. */
  mounts: string[];
  /** Arguments that go before the command, in the sandbox. */
  launcher: string[];
  env: NodeJS.ProcessEnv;
}

const NO_NETWORK: NetworkLaunch = { mounts: [], launcher: [], env: {} };

/** By default, these package managers wait for up to minutes between tries at a host that they cannot reach. */
function retries(count: number): NodeJS.ProcessEnv {
  const names = ["npm_config_fetch_retries", "pnpm_config_fetch_retries", "PIP_RETRIES", "CARGO_NET_RETRY"];
  const waits = ["npm_config_fetch_retry_mintimeout", "pnpm_config_fetch_retry_mintimeout"];
  return Object.fromEntries([
    ...names.map((name) => [name, String(count)] as const),
    ...waits.map((name) => [name, "500"] as const),
  ]);
}

/** Connects sandboxed commands to the network. Each command on the allow-list gets a proxy of its own. */
export class SandboxNetwork {
  readonly #settings = configuredRegistries(process.env);
  readonly #resolve: ProxyOptions["resolve"];
  readonly #allowList: AllowList;

  constructor(private readonly options: NetworkOptions) {
    const { resolve = resolveHost, sandboxPaths, log } = options;
    const PATH = [process.env.PATH, ...sandboxPaths.map((path) => join(path, "bin"))].join(delimiter);
    const defaults = (): ReturnType<typeof defaultRegistries> => defaultRegistries({ ...process.env, PATH });
    this.#resolve = resolve;
    this.#allowList = new AllowList({ configured: this.#settings.registries, defaults, resolve, log });
  }

  /** Calls `run` with the network set up. `parent` is a folder for temporary files that commands cannot see. */
  async use(
    access: NetworkAccess,
    parent: string,
    run: (network: NetworkLaunch) => Promise<CommandResult>,
  ): Promise<CommandResult> {
    const { sandboxNetwork = [], sandbox } = this.options;
    if (access === "none") return run(NO_NETWORK);
    if (!sandbox) return run({ ...NO_NETWORK, env: { ...this.#unsandboxedEnv(), ...proxyVariables(process.env) } });
    if (access !== "worker" && sandboxNetwork === "off") return run({ ...NO_NETWORK, env: retries(0) });

    const folder = await mkdtemp(join(parent, "network-"));
    try {
      const { env } = this.#settings;
      const mounts = await this.#mountSettings(folder);
      if (access === "worker")
        return await run({
          launcher: [],
          mounts: ["--share-net", ...mounts],
          env: { ...env, ...proxyVariables(process.env) },
        });
      const listed = [...(sandboxNetwork === "off" ? [] : sandboxNetwork), ...access.allow];
      const launcher = bridgeLauncher(this.#allowList.known(listed));
      return await this.#withProxy(folder, listed, () =>
        run({ launcher, mounts, env: { ...env, ...retries(1), ...BRIDGE_ENV } }),
      );
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** Without the sandbox nothing is mounted, so npm gets its registry as a variable. */
  #unsandboxedEnv(): NodeJS.ProcessEnv {
    const { env } = this.#settings;
    return { ...env, npm_config_globalconfig: undefined, npm_config_registry: env.pnpm_config_registry };
  }

  async #mountSettings(folder: string): Promise<string[]> {
    const { files, certificates } = this.#settings;
    await Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(folder, name), text)));
    return [
      ...["--ro-bind", folder, NETWORK_MOUNT, "--ro-bind-try", join(folder, CARGO_CONFIG.name), CARGO_CONFIG.path],
      ...certificates.flatMap((path) => ["--ro-bind-try", path, path]),
    ];
  }

  async #withProxy(folder: string, listed: string[], run: () => Promise<CommandResult>): Promise<CommandResult> {
    // Imported lazily, so that a worker that runs no repository code does not load the library.
    const { startAllowListProxy } = await import("./proxy.ts");
    // A socket's path can have only 107 bytes, so it is named through the folder's descriptor.
    const handle = await open(folder);
    let proxy: AllowListProxy | undefined;
    try {
      proxy = await startAllowListProxy(`/proc/self/fd/${handle.fd}/${SOCKET_NAME}`, {
        rules: (target) => this.#allowList.rules(target, listed),
        resolve: this.#resolve,
        upstreamFor: this.options.upstreamFor ?? (() => undefined),
      });
      return withRefusals(await run(), proxy.refusals);
    } finally {
      await proxy?.close();
      await handle.close();
    }
  }
}

/** Names the blocked hosts in the output too, because most clients report only a status code. */
function withRefusals(result: CommandResult, refusals: Map<string, string>): CommandResult {
  if (refusals.size === 0) return result;
  const notes = [...refusals].map(([host, reason]) => `\n[Jumpseat blocked ${host}: ${reason}.]`);
  return { ...result, output: result.output + notes.join(""), blockedHosts: [...refusals.keys()] };
}

async function resolveHost(host: string): Promise<string[]> {
  return (await lookup(host, { all: true })).map(({ address }) => address);
}
