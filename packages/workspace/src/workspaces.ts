import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { mkdir } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { linkAbort, inlineCode, JumpseatError } from "@jumpseat/core";
import type { Checkout, Log, BaseCommit, Repo, RepoHosts, RepoEnvironment, Workspace } from "@jumpseat/core";
import { checkoutFiles, cloneFromMirror, listTree, checkOutCommit } from "./git/checkout.ts";
import { removeTree } from "./files/disk.ts";
import { folderFiles } from "./files/local-folder.ts";
import { Mirrors } from "./git/mirrors.ts";
import { compare } from "./git/compare.ts";
import { merge } from "./git/merge.ts";
import { commitAll, checkPushAccess, push } from "./git/publish.ts";
import { assertOnBranch, fetchCommit, remoteOf, type FetchSource, type GitRemote } from "./git/remote.ts";
import { worktreeDirsAt, type WorktreeDirs } from "./files/worktree-dirs.ts";
import { Sandbox, type SandboxOptions } from "./sandbox/sandbox.ts";
import { EnvironmentCache, type EnvironmentCacheOptions } from "./environment/cache/cache.ts";
import { EnvironmentCommands } from "./environment/commands.ts";
import { probe } from "./environment/probe.ts";
import { buildTemplate } from "./environment/setup.ts";
import { TemplateCache, type TemplateScope, type TemplateSpec } from "./environment/templates.ts";
import { isTrustedCommit } from "./environment/trust.ts";
import { makeWorktree } from "./environment/worktree.ts";

const MEGABYTE = 1024 * 1024;

export interface WorkspacesOptions extends SandboxOptions, EnvironmentCacheOptions {
  /** The folder for mirrors. It persists across restarts, and several workers on a host may share it. */
  mirrors: string;
  /** A folder that only this worker uses. Everything that a run writes to disk, except caches, goes here. */
  scratch: string;
  serverUrl: string;
  /** The size limit for one repository, applied separately to its history and to its checked-out files. */
  repoMegabytes: number;
  /** The cap on all mirrors together. */
  mirrorMegabytes: number;
  /** The values of the variables that repositories list under `secrets`. */
  secrets?: Record<string, string>;
  log: Log;
}

interface OpenWorkspaceOptions {
  gitToken: (repo: string) => Promise<string | undefined>;
  /** Throws if the requester may not write. */
  pushToken: (repo: string) => Promise<string>;
  templateScope: TemplateScope;
  /** True for the scope's top-level run. Closing its workspace ends the scope, so its templates are removed. */
  ownsTemplateScope?: boolean;
  hostsOf?: (repo: string) => RepoHosts;
  /** The folder that a terminal chat was started in. */
  folder?: string;
  signal: AbortSignal;
}

interface CheckoutSpec {
  repo: Repo;
  source: FetchSource;
  /** A commit in the source's history. The newest by default. */
  commit?: string;
}

/** Gives each attempt a `Workspace`, and owns what they share on a worker: mirrors, templates and the sandbox. */
export class Workspaces {
  readonly #mirrors: Mirrors;
  readonly #sandbox: Sandbox;
  readonly #templates: TemplateCache;
  readonly #environments: EnvironmentCache;

  constructor(private readonly options: WorkspacesOptions) {
    const mirrors = resolve(options.mirrors);
    this.#mirrors = new Mirrors(mirrors, options.mirrorMegabytes * MEGABYTE, options.log);
    // The data directory is the one that holds the mirrors.
    this.#sandbox = new Sandbox(options, [dirname(mirrors), options.scratch]);
    this.#environments = new EnvironmentCache(join(dirname(mirrors), "environments"), options);
    this.#templates = new TemplateCache(options.log);
  }

  /** Opens a workspace for one attempt. Nothing is written to disk until it is used, and `close` cleans it up. */
  open(run: OpenWorkspaceOptions): Workspace & { close: () => Promise<void> } {
    const { mirrors, scratch, serverUrl } = this.options;
    const lifetime = new AbortController();
    const { signal } = lifetime;
    setMaxListeners(0, signal);
    const unlinkAbort = linkAbort(lifetime, run.signal);
    const pending: Promise<unknown>[] = [];
    const removals: (() => Promise<void>)[] = [];

    // A fork is reached with the token for `repo`: GitHub lets those who may write there edit its pull requests' heads.
    const readRemote = async ({ repo, fork }: Pick<BaseCommit, "repo" | "fork">): Promise<GitRemote> => {
      this.#assertSizeAllowed(repo, repo.kilobytes * 1024);
      return remoteOf(serverUrl, fork ?? repo.name, await run.gitToken(repo.name));
    };
    const writeRemote = async ({ repo, fork }: Pick<BaseCommit, "repo" | "fork">): Promise<GitRemote> =>
      remoteOf(serverUrl, fork ?? repo.name, await run.pushToken(repo.name));
    const commandsIn = (environment: RepoEnvironment, repo?: Repo): EnvironmentCommands =>
      new EnvironmentCommands(this.#sandbox, environment, this.options.secrets ?? {}, repo && run.hostsOf?.(repo.name));
    /** Runs `work` with new directories, and tracks it so that `close` waits for it before removing anything. */
    const withDirs = <T>(kind: string, work: (dirs: WorktreeDirs) => Promise<T>): Promise<T> => {
      signal.throwIfAborted();
      const result = work(this.#newDirs(kind));
      pending.push(result);
      return result;
    };
    const withTempDirs = <T>(work: (dirs: WorktreeDirs) => Promise<T>): Promise<T> =>
      withDirs("push", async (dirs) => {
        await mkdir(dirs.top, { recursive: true, mode: 0o700 });
        return work(dirs).finally(() => removeTree(dirs.top));
      });
    const checkout = async (wanted: CheckoutSpec): Promise<Omit<Checkout, "branch">> => {
      const remote = await readRemote(wanted);
      return withDirs("checkout", (dirs) => {
        removals.push(() => removeTree(dirs.top));
        return this.#checkout(wanted, remote, dirs, signal);
      });
    };

    return {
      folder: run.folder === undefined ? undefined : folderFiles(run.folder, [mirrors, scratch], signal),
      checkout: async (repo, branch = repo.defaultBranch) => ({
        ...(await checkout({ repo, source: branch })),
        branch,
      }),
      checkoutPull: (repo, pull, commit) => checkout({ repo, source: { pull }, commit }),
      latest: async (branch) =>
        this.#mirrors.use(await readRemote(branch), branch.branch, signal, ({ commit }) =>
          Promise.resolve({ ...branch, commit }),
        ),
      checkReady: async (repo, fork) => {
        const [remote] = await Promise.all([writeRemote({ repo, fork }), this.#sandbox.check()]);
        await withTempDirs((dirs) => checkPushAccess(remote, { gitDir: dirs.git, signal }));
      },
      worktree: async (origin, environment = {}) => {
        const commands = commandsIn(environment, origin.repo);
        const [remote] = await Promise.all([readRemote(origin), this.#sandbox.check()]);
        return withDirs("worktree", async (dirs) => {
          const lease = await this.#templates.lease(
            run.templateScope,
            this.#templateSpec(origin, commands, remote),
            signal,
          );
          const worktree = await makeWorktree(lease, dirs, commands, signal);
          removals.push(worktree.remove);
          return worktree;
        });
      },
      prepare: async (origin, environment) => {
        const [remote] = await Promise.all([readRemote(origin), this.#sandbox.check()]);
        const spec = this.#templateSpec(origin, commandsIn(environment, origin.repo), remote);
        await withDirs("prepare", async () => (await this.#templates.lease(run.templateScope, spec, signal)).release());
      },
      probe: (environment, command) => withTempDirs((dirs) => probe(commandsIn(environment), command, dirs, signal)),
      compare: async (request) => {
        const { origin } = request;
        const [remote, upstream] = await Promise.all([readRemote(origin), readRemote({ repo: origin.repo })]);
        return withTempDirs(async (dirs) => {
          await this.#cloneAtBase(origin, remote, dirs, signal);
          return compare(upstream, request, dirs.top, { gitDir: dirs.git, signal });
        });
      },
      merge: async (origin, target) => {
        const [remote, upstream] = await Promise.all([readRemote(origin), readRemote({ repo: origin.repo })]);
        return withTempDirs(async (dirs) => {
          await this.#cloneAtBase(origin, remote, dirs, signal);
          this.#assertSizeAllowed(origin.repo, (await listTree({ ...origin, gitDir: dirs.git, signal })).bytes);
          return merge(upstream, origin, target, dirs, signal);
        });
      },
      publish: async (request) => {
        const remote = await writeRemote(request.origin);
        return withTempDirs(async (dirs) => {
          const options = { gitDir: dirs.git, signal };
          await this.#cloneAtBase(request.origin, remote, dirs, signal);
          for (const base of request.commits.flatMap((commit) => commit.merge?.base ?? []))
            await fetchCommit(await readRemote(base), base, options);
          const tip = await commitAll(request, dirs.top, options);
          await push(remote, request, tip, options);
          return tip;
        });
      },
      close: async () => {
        unlinkAbort();
        lifetime.abort(new Error("The workspace is closed."));
        await Promise.allSettled(pending);
        await Promise.all([
          run.ownsTemplateScope && this.#templates.end(run.templateScope),
          ...removals.map((remove) => remove()),
        ]);
      },
    };
  }

  /** Stops background polling, and removes each template as soon as no worktree uses it. */
  async close(): Promise<void> {
    await this.#templates.close();
    await this.#environments.close();
  }

  #newDirs(kind: string): WorktreeDirs {
    return worktreeDirsAt(resolve(this.options.scratch, `${kind}-${randomUUID()}`));
  }

  #templateSpec(origin: BaseCommit, commands: EnvironmentCommands, remote: GitRemote): TemplateSpec {
    const { repo, commit } = origin;
    const trusted = isTrustedCommit(origin);
    const dirs = this.#newDirs("template");
    return {
      key: JSON.stringify([repo.name, commit, trusted, commands.environment]),
      dirs,
      build: async (signal) => {
        await this.#cloneAtBase(origin, remote, dirs, signal);
        this.#assertSizeAllowed(repo, (await listTree({ commit, gitDir: dirs.git, signal })).bytes);
        const cache = await this.#environments.slotFor(repo.name, commands);
        return buildTemplate(dirs, { commit, trusted, sandboxed: this.options.sandbox, cache }, commands, signal);
      },
    };
  }

  /**
   * Clones the repository into `dirs.git`, after checking that the base commit is still on its branch. A mirror can
   * retain a commit that was force-pushed away, so finding the commit there is not enough.
   */
  #cloneAtBase(origin: BaseCommit, remote: GitRemote, dirs: WorktreeDirs, signal: AbortSignal): Promise<void> {
    return this.#mirrors.use(remote, origin.branch, signal, async (fetched) => {
      await assertOnBranch(origin, fetched.commit, fetched);
      await mkdir(dirs.top, { recursive: true, mode: 0o700 });
      await cloneFromMirror(fetched, dirs.git);
    });
  }

  async #checkout(
    { repo, source, commit: pinned }: CheckoutSpec,
    remote: GitRemote,
    dirs: WorktreeDirs,
    signal: AbortSignal,
  ): Promise<Omit<Checkout, "branch">> {
    const { commit, paths } = await this.#mirrors.use(remote, source, signal, async (fetched) => {
      const commit = pinned ?? fetched.commit;
      const branch = typeof source === "string" ? source : `#${source.pull}`;
      await assertOnBranch({ repo, branch, commit }, fetched.commit, fetched);
      const { paths, bytes } = await listTree({ ...fetched, commit });
      this.#assertSizeAllowed(repo, bytes);
      await mkdir(dirs.top, { recursive: true, mode: 0o700 });
      await cloneFromMirror(fetched, dirs.git);
      return { commit, paths };
    });
    await checkOutCommit(commit, dirs.git, dirs.files, signal);
    return { ...checkoutFiles(dirs.files, paths, signal), commit };
  }

  #assertSizeAllowed({ name }: Repo, bytes: number): void {
    const { repoMegabytes } = this.options;
    if (bytes <= repoMegabytes * MEGABYTE) return;
    const size = `${inlineCode(name)} takes ${Math.ceil(bytes / MEGABYTE).toLocaleString("en")} MB`;
    const limit = `the limit is ${repoMegabytes.toLocaleString("en")} MB`;
    throw new JumpseatError("too_large", `${size}, and ${limit}. The operator can raise \`limits.repoMegabytes\`.`);
  }
}
