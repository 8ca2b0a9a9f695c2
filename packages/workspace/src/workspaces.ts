import { randomUUID } from "node:crypto";
import { mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { follow, inlineCode, JumpseatError, type Checkout, type Log, type Repo, type Workspace } from "@jumpseat/core";
import { checkoutFiles, detach, treeOf, unpack } from "./checkout.ts";
import { folderFiles } from "./folder.ts";
import { Mirrors, remove } from "./mirrors.ts";
import { remoteOf } from "./remote.ts";

const MEGABYTE = 1024 * 1024;

export interface WorkspacesOptions {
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
  /** The folder that a terminal chat was started in. */
  folder?: string;
  signal: AbortSignal;
}

export class Workspaces {
  readonly #mirrors: Mirrors;

  constructor(private readonly options: WorkspacesOptions) {
    this.#mirrors = new Mirrors(resolve(options.mirrors), options.mirrorMegabytes * MEGABYTE, options.log);
  }

  /** A workspace for one attempt. It touches the disk only once it is used. */
  open({ gitToken, folder, signal: outer }: RunOptions): Workspace & { close: () => Promise<void> } {
    const { mirrors, scratch } = this.options;
    const life = new AbortController();
    const { signal } = life;
    const unfollow = follow(life, outer);
    const made = new Map<string, Promise<Checkout>>();

    return {
      folder: folder === undefined ? undefined : folderFiles(folder, [mirrors, scratch], signal),
      checkout: async (repo, branch = repo.defaultBranch) => {
        this.#refuseOversized(repo, repo.kilobytes * 1024);
        const token = await gitToken(repo.name);
        signal.throwIfAborted();
        const home = resolve(scratch, `checkout-${randomUUID()}`);
        const checkout = this.#checkout(repo, branch, token, home, signal);
        made.set(home, checkout);
        return checkout;
      },
      async close() {
        unfollow();
        life.abort(new Error("The workspace is closed."));
        await Promise.allSettled(made.values());
        await Promise.all([...made.keys()].map(remove));
      },
    };
  }

  async #checkout(
    repo: Repo,
    branch: string,
    token: string | undefined,
    home: string,
    signal: AbortSignal,
  ): Promise<Checkout> {
    const [gitDir, root] = [join(home, "git"), join(home, "files")];
    const remote = remoteOf(this.options.serverUrl, repo.name, token);
    const { commit, paths } = await this.#mirrors.use(remote, branch, signal, async (fetched) => {
      const { paths, bytes } = await treeOf(fetched);
      this.#refuseOversized(repo, bytes);
      await mkdir(home, { recursive: true, mode: 0o700 });
      await detach(fetched, gitDir);
      return { commit: fetched.commit, paths };
    });
    await unpack(commit, gitDir, root, signal);
    return { ...checkoutFiles(root, paths, signal), commit, branch };
  }

  #refuseOversized({ name }: Repo, bytes: number): void {
    const { repoMegabytes } = this.options;
    if (bytes <= repoMegabytes * MEGABYTE) return;
    const size = `${inlineCode(name)} takes ${Math.ceil(bytes / MEGABYTE).toLocaleString("en")} MB`;
    const limit = `the limit is ${repoMegabytes.toLocaleString("en")} MB`;
    throw new JumpseatError("too_large", `${size}, and ${limit}. The operator can raise \`limits.repoMegabytes\`.`);
  }
}
