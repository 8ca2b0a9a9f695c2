import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { mkdir } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { clip, follow, inlineCode, JumpseatError } from "@jumpseat/core";
import type { Checkout, Log, Origin, Repo, Workspace } from "@jumpseat/core";
import { checkoutFiles, detach, treeOf, unpack } from "./checkout.ts";
import { removeTree } from "./disk.ts";
import { folderFiles } from "./folder.ts";
import { Mirrors } from "./mirrors.ts";
import { commitAll, provePush, push } from "./publish.ts";
import { isAncestor, remoteOf, type Remote } from "./remote.ts";
import { placeAt, Sandbox, type Place, type SandboxOptions } from "./sandbox.ts";
import { setUp } from "./setup.ts";
import { Templates, type Family, type Recipe } from "./templates.ts";
import { makeWorktree } from "./worktree.ts";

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

interface RunOptions {
  gitToken: (repo: string) => Promise<string | undefined>;
  /** Throws if the requester may not write. */
  pushToken: (repo: string) => Promise<string>;
  family: Family;
  /** Whether this is the fleet's own run, whose end is the end of the family. */
  heads?: boolean;
  /** The folder that a terminal chat was started in. */
  folder?: string;
  signal: AbortSignal;
}

export class Workspaces {
  readonly #mirrors: Mirrors;
  readonly #sandbox: Sandbox;
  readonly #templates: Templates;

  constructor(private readonly options: WorkspacesOptions) {
    const mirrors = resolve(options.mirrors);
    this.#mirrors = new Mirrors(mirrors, options.mirrorMegabytes * MEGABYTE, options.log);
    // The data directory is the one that holds the mirrors.
    this.#sandbox = new Sandbox(options, [dirname(mirrors), options.scratch]);
    this.#templates = new Templates(options.log);
  }

  /** A workspace for one attempt. It touches the disk only once it is used. */
  open(run: RunOptions): Workspace & { close: () => Promise<void> } {
    const { mirrors, scratch, serverUrl } = this.options;
    const life = new AbortController();
    const { signal } = life;
    setMaxListeners(0, signal);
    const unfollow = follow(life, run.signal);
    const pending: Promise<unknown>[] = [];
    const removals: (() => Promise<void>)[] = [];

    const reading = async (repo: Repo): Promise<Remote> => {
      this.#refuseOversized(repo, repo.kilobytes * 1024);
      return remoteOf(serverUrl, repo.name, await run.gitToken(repo.name));
    };
    const writing = async ({ name }: Repo): Promise<Remote> => remoteOf(serverUrl, name, await run.pushToken(name));
    /** `close` waits for the work, and only then removes what it made. */
    const within = <T>(kind: string, work: (place: Place) => Promise<T>): Promise<T> => {
      signal.throwIfAborted();
      const result = work(this.#newPlace(kind));
      pending.push(result);
      return result;
    };
    const briefly = <T>(work: (place: Place) => Promise<T>): Promise<T> =>
      within("push", async (place) => {
        await mkdir(place.top, { recursive: true, mode: 0o700 });
        return work(place).finally(() => removeTree(place.top));
      });

    return {
      folder: run.folder === undefined ? undefined : folderFiles(run.folder, [mirrors, scratch], signal),
      checkout: async (repo, branch = repo.defaultBranch) => {
        const remote = await reading(repo);
        return within("checkout", (place) => {
          removals.push(() => removeTree(place.top));
          return this.#checkout(repo, branch, remote, place, signal);
        });
      },
      checkReady: async (repo) => {
        const [remote] = await Promise.all([writing(repo), this.#sandbox.check()]);
        await briefly((place) => provePush(remote, { gitDir: place.git, signal }));
      },
      worktree: async (origin, setup) => {
        const [remote] = await Promise.all([reading(origin.repo), this.#sandbox.check()]);
        return within("worktree", async (place) => {
          const lease = await this.#templates.lease(run.family, this.#recipe(origin, setup, remote), signal);
          const worktree = await makeWorktree(lease, place, this.#sandbox, signal);
          removals.push(worktree.remove);
          return worktree;
        });
      },
      publish: async (publication) => {
        const remote = await writing(publication.origin.repo);
        return briefly(async (place) => {
          const options = { gitDir: place.git, signal };
          await this.#fetchOrigin(publication.origin, remote, place, signal);
          const tip = await commitAll(publication, place.top, options);
          await push(remote, publication, tip, options);
          return tip;
        });
      },
      close: async () => {
        unfollow();
        life.abort(new Error("The workspace is closed."));
        await Promise.allSettled(pending);
        await Promise.all([run.heads && this.#templates.end(run.family), ...removals.map((remove) => remove())]);
      },
    };
  }

  /** Ends the polling, and removes each template as soon as no worktree uses it. */
  close(): Promise<void> {
    return this.#templates.close();
  }

  #newPlace(kind: string): Place {
    return placeAt(resolve(this.options.scratch, `${kind}-${randomUUID()}`));
  }

  #recipe(origin: Origin, setup: string | undefined, remote: Remote): Recipe {
    const { repo, commit } = origin;
    const place = this.#newPlace("template");
    return {
      key: JSON.stringify([repo.name, commit, setup]),
      place,
      build: async (signal) => {
        await this.#fetchOrigin(origin, remote, place, signal);
        this.#refuseOversized(repo, (await treeOf({ commit, gitDir: place.git, signal })).bytes);
        return setUp(place, { commit, setup, sandboxed: this.options.sandbox }, this.#sandbox, signal);
      },
    };
  }

  /** A mirror may still hold a commit that its branch has lost, so having it is not enough. */
  #fetchOrigin({ branch, commit }: Origin, remote: Remote, place: Place, signal: AbortSignal): Promise<void> {
    return this.#mirrors.use(remote, branch, signal, async (fetched) => {
      if (!(await isAncestor(commit, fetched.commit, fetched))) {
        const lost = `${inlineCode(commit.slice(0, 7))} is no longer in ${inlineCode(clip(branch, 80))}`;
        const message = `Commit ${lost}, which was force-pushed. Ask again to start from its newest commit.`;
        throw new JumpseatError("conflict", message);
      }
      await mkdir(place.top, { recursive: true, mode: 0o700 });
      await detach(fetched, place.git);
    });
  }

  async #checkout(repo: Repo, branch: string, remote: Remote, place: Place, signal: AbortSignal): Promise<Checkout> {
    const { commit, paths } = await this.#mirrors.use(remote, branch, signal, async (fetched) => {
      const { paths, bytes } = await treeOf(fetched);
      this.#refuseOversized(repo, bytes);
      await mkdir(place.top, { recursive: true, mode: 0o700 });
      await detach(fetched, place.git);
      return { commit: fetched.commit, paths };
    });
    await unpack(commit, place.git, place.files, signal);
    return { ...checkoutFiles(place.files, paths, signal), commit, branch };
  }

  #refuseOversized({ name }: Repo, bytes: number): void {
    const { repoMegabytes } = this.options;
    if (bytes <= repoMegabytes * MEGABYTE) return;
    const size = `${inlineCode(name)} takes ${Math.ceil(bytes / MEGABYTE).toLocaleString("en")} MB`;
    const limit = `the limit is ${repoMegabytes.toLocaleString("en")} MB`;
    throw new JumpseatError("too_large", `${size}, and ${limit}. The operator can raise \`limits.repoMegabytes\`.`);
  }
}
