import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { mkdir } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { clip, linkAbort, inlineCode, JumpseatError } from "@jumpseat/core";
import type { Checkout, Log, BaseCommit, Repo, Workspace } from "@jumpseat/core";
import { checkoutFiles, cloneFromMirror, listTree, checkOutCommit } from "./git/checkout.ts";
import { removeTree } from "./files/disk.ts";
import { folderFiles } from "./files/local-folder.ts";
import { Mirrors } from "./git/mirrors.ts";
import { commitAll, checkPushAccess, push } from "./git/publish.ts";
import { isAncestor, remoteOf, type GitRemote } from "./git/remote.ts";
import { worktreeDirsAt, Sandbox, type WorktreeDirs, type SandboxOptions } from "./sandbox/sandbox.ts";
import { buildTemplate } from "./environment/setup.ts";
import { TemplateCache, type TemplateScope, type TemplateSpec } from "./environment/templates.ts";
import { makeWorktree } from "./environment/worktree.ts";

const MEGABYTE = 1024 * 1024;

export interface WorkspacesOptions extends SandboxOptions {
  /** Outlives the worker. Several workers on a host may share it. */
  mirrors: string;
  /** This worker's own. All that a run puts on disk, other than a mirror, is in here. */
  scratch: string;
  serverUrl: string;
  /** The most that one repository may take, both as history and as files. */
  repoMegabytes: number;
  /** The cap on all mirrors together. */
  mirrorMegabytes: number;
  log: Log;
}

interface OpenWorkspaceOptions {
  gitToken: (repo: string) => Promise<string | undefined>;
  /** Throws if the requester may not write. */
  pushToken: (repo: string) => Promise<string>;
  templateScope: TemplateScope;
  /** Whether this is the fleet's own run, whose end is the end of the family. */
  ownsTemplateScope?: boolean;
  /** The folder that a terminal chat was started in. */
  folder?: string;
  signal: AbortSignal;
}

export class Workspaces {
  readonly #mirrors: Mirrors;
  readonly #sandbox: Sandbox;
  readonly #templates: TemplateCache;

  constructor(private readonly options: WorkspacesOptions) {
    const mirrors = resolve(options.mirrors);
    this.#mirrors = new Mirrors(mirrors, options.mirrorMegabytes * MEGABYTE, options.log);
    // The data directory is the one that holds the mirrors.
    this.#sandbox = new Sandbox(options, [dirname(mirrors), options.scratch]);
    this.#templates = new TemplateCache(options.log);
  }

  /** A workspace for one attempt. It touches the disk only once it is used. */
  open(run: OpenWorkspaceOptions): Workspace & { close: () => Promise<void> } {
    const { mirrors, scratch, serverUrl } = this.options;
    const lifetime = new AbortController();
    const { signal } = lifetime;
    setMaxListeners(0, signal);
    const unlinkAbort = linkAbort(lifetime, run.signal);
    const pending: Promise<unknown>[] = [];
    const removals: (() => Promise<void>)[] = [];

    const reading = async (repo: Repo): Promise<GitRemote> => {
      this.#assertSizeAllowed(repo, repo.kilobytes * 1024);
      return remoteOf(serverUrl, repo.name, await run.gitToken(repo.name));
    };
    const writing = async ({ name }: Repo): Promise<GitRemote> => remoteOf(serverUrl, name, await run.pushToken(name));
    /** `close` waits for the work, and only then removes what it made. */
    const within = <T>(kind: string, work: (dirs: WorktreeDirs) => Promise<T>): Promise<T> => {
      signal.throwIfAborted();
      const result = work(this.#newDirs(kind));
      pending.push(result);
      return result;
    };
    const withTempDirs = <T>(work: (dirs: WorktreeDirs) => Promise<T>): Promise<T> =>
      within("push", async (dirs) => {
        await mkdir(dirs.top, { recursive: true, mode: 0o700 });
        return work(dirs).finally(() => removeTree(dirs.top));
      });

    return {
      folder: run.folder === undefined ? undefined : folderFiles(run.folder, [mirrors, scratch], signal),
      checkout: async (repo, branch = repo.defaultBranch) => {
        const remote = await reading(repo);
        return within("checkout", (dirs) => {
          removals.push(() => removeTree(dirs.top));
          return this.#checkout(repo, branch, remote, dirs, signal);
        });
      },
      checkReady: async (repo) => {
        const [remote] = await Promise.all([writing(repo), this.#sandbox.check()]);
        await withTempDirs((dirs) => checkPushAccess(remote, { gitDir: dirs.git, signal }));
      },
      worktree: async (origin, setup) => {
        const [remote] = await Promise.all([reading(origin.repo), this.#sandbox.check()]);
        return within("worktree", async (dirs) => {
          const lease = await this.#templates.lease(
            run.templateScope,
            this.#templateSpec(origin, setup, remote),
            signal,
          );
          const worktree = await makeWorktree(lease, dirs, this.#sandbox, signal);
          removals.push(worktree.remove);
          return worktree;
        });
      },
      publish: async (publication) => {
        const remote = await writing(publication.origin.repo);
        return withTempDirs(async (dirs) => {
          const options = { gitDir: dirs.git, signal };
          await this.#fetchOrigin(publication.origin, remote, dirs, signal);
          const tip = await commitAll(publication, dirs.top, options);
          await push(remote, publication, tip, options);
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

  /** Ends the polling, and removes each template as soon as no worktree uses it. */
  close(): Promise<void> {
    return this.#templates.close();
  }

  #newDirs(kind: string): WorktreeDirs {
    return worktreeDirsAt(resolve(this.options.scratch, `${kind}-${randomUUID()}`));
  }

  #templateSpec(origin: BaseCommit, setup: string | undefined, remote: GitRemote): TemplateSpec {
    const { repo, commit } = origin;
    const dirs = this.#newDirs("template");
    return {
      key: JSON.stringify([repo.name, commit, setup]),
      dirs,
      build: async (signal) => {
        await this.#fetchOrigin(origin, remote, dirs, signal);
        this.#assertSizeAllowed(repo, (await listTree({ commit, gitDir: dirs.git, signal })).bytes);
        return buildTemplate(dirs, { commit, setup, sandboxed: this.options.sandbox }, this.#sandbox, signal);
      },
    };
  }

  /** A mirror may still hold a commit that its branch has lost, so having it is not enough. */
  #fetchOrigin(
    { branch, commit }: BaseCommit,
    remote: GitRemote,
    dirs: WorktreeDirs,
    signal: AbortSignal,
  ): Promise<void> {
    return this.#mirrors.use(remote, branch, signal, async (fetched) => {
      if (!(await isAncestor(commit, fetched.commit, fetched))) {
        const lost = `${inlineCode(commit.slice(0, 7))} is no longer in ${inlineCode(clip(branch, 80))}`;
        const message = `Commit ${lost}, which was force-pushed. Ask again to start from its newest commit.`;
        throw new JumpseatError("conflict", message);
      }
      await mkdir(dirs.top, { recursive: true, mode: 0o700 });
      await cloneFromMirror(fetched, dirs.git);
    });
  }

  async #checkout(
    repo: Repo,
    branch: string,
    remote: GitRemote,
    dirs: WorktreeDirs,
    signal: AbortSignal,
  ): Promise<Checkout> {
    const { commit, paths } = await this.#mirrors.use(remote, branch, signal, async (fetched) => {
      const { paths, bytes } = await listTree(fetched);
      this.#assertSizeAllowed(repo, bytes);
      await mkdir(dirs.top, { recursive: true, mode: 0o700 });
      await cloneFromMirror(fetched, dirs.git);
      return { commit: fetched.commit, paths };
    });
    await checkOutCommit(commit, dirs.git, dirs.files, signal);
    return { ...checkoutFiles(dirs.files, paths, signal), commit, branch };
  }

  #assertSizeAllowed({ name }: Repo, bytes: number): void {
    const { repoMegabytes } = this.options;
    if (bytes <= repoMegabytes * MEGABYTE) return;
    const size = `${inlineCode(name)} takes ${Math.ceil(bytes / MEGABYTE).toLocaleString("en")} MB`;
    const limit = `the limit is ${repoMegabytes.toLocaleString("en")} MB`;
    throw new JumpseatError("too_large", `${size}, and ${limit}. The operator can raise \`limits.repoMegabytes\`.`);
  }
}
