/**
 * Reads a repository's instructions, prompts, agents and skills through GitHub's API, with no checkout.
 *
 * Listings are cached by commit, and contents by blob id, for all requesters alike. A cache entry is reached only
 * through a commit that GitHub has just told this requester, which proves that they may read the repository's contents.
 */
import {
  abortable,
  DAY,
  hasCode,
  inlineCode,
  JumpseatError,
  SECOND,
  type BranchTip,
  type CustomizationKind,
  type GitHub,
  type StoreKey,
  type TaskContext,
  type TreeFile,
} from "@jumpseat/core";
import pLimit from "p-limit";
import {
  customizationKind,
  MAX_CUSTOMIZATION_BYTES,
  parseCustomization,
  parseCustomizations,
  refuseFile,
  type Customization,
  type Customizations,
  type RefusedFile,
} from "./formats/index.ts";
import { selectFiles, type Listing } from "./listing.ts";

const MAX_FILES_OF_A_KIND = 100;
const MAX_BYTES_OF_A_KIND = 1024 * 1024;
/** Without a token GitHub allows 60 requests an hour, so the cache is filled over several runs. */
const MAX_ANONYMOUS_FETCHES = 15;
const FETCHES_AT_ONCE = 8;
const OPEN_TIMEOUT_MS = 10 * SECOND;

const OVER_LIMIT = `Only ${MAX_FILES_OF_A_KIND} files of a kind are read, and ${MAX_BYTES_OF_A_KIND / 1024 / 1024} MB.`;
const NOT_FETCHED = `Without a GitHub token, a run fetches only ${MAX_ANONYMOUS_FETCHES} new files of a kind. A later run will fetch more.`;

export type CustomizationPorts = Pick<TaskContext, "github" | "kv" | "signal">;

/** `bytes` may be only the start of a file of `size` bytes. */
interface FileStart {
  path: string;
  bytes: Uint8Array;
  size: number;
}

/** The start of a long instruction file is still of use, so a larger one is fetched. */
const maxSizeOf = (path: string): number =>
  customizationKind(path) === "instructions" ? MAX_BYTES_OF_A_KIND : MAX_CUSTOMIZATION_BYTES;

const listingKey = (repo: string, commit: string): StoreKey<Listing> => ({
  key: `customizations:${repo}:commit:${commit}`,
  ttlMs: DAY,
});
/** The value is the blob's first `MAX_CUSTOMIZATION_BYTES`, in base64. */
const blobKey = (repo: string, id: string): StoreKey<string> => ({
  key: `customizations:${repo}:blob:${id}`,
  ttlMs: 7 * DAY,
});

/** A GitHub client serves one attempt of one requester, so all that an attempt reads comes from one commit. */
const opened = new WeakMap<GitHub, Map<string, Promise<CustomizationSource>>>();

/**
 * Lists the customizations at the tip of `branch`, which must be a pull request's base and never its head. The default
 * branch is used if `branch` is absent or has been deleted. If GitHub fails, the source is empty and has a `failure`.
 */
export function openCustomizations(
  ports: CustomizationPorts,
  repo: string,
  branch?: string,
): Promise<CustomizationSource> {
  const sources = opened.get(ports.github) ?? new Map<string, Promise<CustomizationSource>>();
  const name = `${repo}:${branch ?? ""}`;
  const source = sources.get(name) ?? open(ports, repo, branch);
  opened.set(ports.github, sources.set(name, source));
  return source;
}

async function open(ports: CustomizationPorts, repo: string, branch?: string): Promise<CustomizationSource> {
  const deadline = new AbortController();
  const timer = setTimeout(
    () => deadline.abort(new JumpseatError("unavailable", "GitHub did not list the repository's files in time.")),
    OPEN_TIMEOUT_MS,
  );
  try {
    return new CustomizationSource(ports, repo, await abortable(readSnapshot(ports, repo, branch), deadline.signal));
  } catch (failure) {
    ports.signal.throwIfAborted();
    if (!(failure instanceof JumpseatError)) throw failure;
    return new CustomizationSource(ports, repo, undefined, failure);
  } finally {
    clearTimeout(timer);
  }
}

/** Undefined for a repository with no commits. */
async function readSnapshot(
  ports: CustomizationPorts,
  repo: string,
  branch?: string,
): Promise<(BranchTip & Listing) | undefined> {
  const { github, kv, signal } = ports;
  const tip = (await github.branchTip(repo, branch)) ?? (branch ? await github.branchTip(repo) : undefined);
  if (!tip) return undefined;
  const key = listingKey(repo, tip.commit);
  const list = async (): Promise<Listing> =>
    selectFiles(await github.tree(repo, tip.commit), (id) => readBlob(ports, repo, id));
  return { ...tip, ...((await kv.get(key)) ?? (await kv.cached(key, signal, list))) };
}

/** `beforeFetch` is called unless the blob is cached, and may throw to prevent the request. */
async function readBlob(
  { github, kv, signal }: CustomizationPorts,
  repo: string,
  id: string,
  beforeFetch?: () => void,
): Promise<Uint8Array> {
  const key = blobKey(repo, id);
  const fetch = async (): Promise<string> => {
    beforeFetch?.();
    return Buffer.from((await github.blob(repo, id)).subarray(0, MAX_CUSTOMIZATION_BYTES)).toString("base64");
  };
  return Buffer.from((await kv.get(key)) ?? (await kv.cached(key, signal, fetch)), "base64");
}

/** The customizations of one commit. Contents are read on demand. */
export class CustomizationSource {
  readonly commit?: string;
  /** False if the repository has too many files to list, so that some may be missing here. */
  readonly isComplete: boolean;
  readonly #files: Map<string, TreeFile>;
  readonly #fetchesLeft = new Map<CustomizationKind, number>();
  readonly #limit = pLimit(FETCHES_AT_ONCE);
  /** After an outage or a rate limit, only the cache is read, so that a run does not wait for each file in turn. */
  #outage?: JumpseatError;

  constructor(
    private readonly ports: CustomizationPorts,
    readonly repo: string,
    private readonly snapshot?: BranchTip & Listing,
    readonly failure?: JumpseatError,
  ) {
    this.commit = snapshot?.commit;
    this.isComplete = snapshot?.isComplete ?? true;
    this.#files = new Map(snapshot?.files.map((file) => [file.path, file]));
  }

  paths(kind: CustomizationKind): string[] {
    return [...this.#files.keys()].filter((path) => customizationKind(path) === kind).sort();
  }

  /** The files at any depth under a skill's folder. */
  list(folder: string): { path: string; size: number; isExecutable: boolean }[] {
    return [...this.#files.values()]
      .filter(({ path }) => path.startsWith(`${folder}/`))
      .map(({ path, size, mode }) => ({ path, size, isExecutable: mode === "executable" }))
      .sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  /** Throws a `JumpseatError` that says why the file cannot be read. */
  async read(path: string): Promise<Uint8Array> {
    return (await this.#read(path, MAX_CUSTOMIZATION_BYTES)).bytes;
  }

  /** Reads and parses one of `paths`. */
  async loadFile(path: string): Promise<Customization | RefusedFile> {
    const file = await this.#readOrRefuse(path);
    return "reason" in file ? file : parseCustomization(path, file);
  }

  /** Reads and parses the files of a kind, or the given ones, of which the first have priority within the limits. */
  async load(kind: CustomizationKind, paths = this.paths(kind)): Promise<Customizations> {
    let bytes = 0;
    const files = await Promise.all(
      paths.map(async (path, at) => {
        const size = this.#files.get(path)?.size ?? 0;
        if (size <= maxSizeOf(path)) bytes += Math.min(size, MAX_CUSTOMIZATION_BYTES);
        if (at >= MAX_FILES_OF_A_KIND || bytes > MAX_BYTES_OF_A_KIND) return refuseFile(path, OVER_LIMIT);
        return this.#readOrRefuse(path, () => this.#countFetch(kind));
      }),
    );
    return parseCustomizations(files);
  }

  async #readOrRefuse(path: string, beforeFetch?: () => void): Promise<FileStart | RefusedFile> {
    try {
      return await this.#read(path, maxSizeOf(path), beforeFetch);
    } catch (error) {
      this.ports.signal.throwIfAborted();
      if (!(error instanceof JumpseatError)) throw error;
      return refuseFile(path, error.message);
    }
  }

  async #read(path: string, maxSize: number, beforeFetch?: () => void): Promise<FileStart> {
    const file = this.#files.get(path);
    if (!file) throw this.failure ?? new JumpseatError("not_found", `${this.repo} has no ${inlineCode(path)}.`);
    if (file.mode === "link")
      throw new JumpseatError(
        "not_found",
        "It is a symbolic link that could not be followed to a file in the repository.",
      );
    if (file.size > maxSize) throw new JumpseatError("too_large", `It is over ${MAX_CUSTOMIZATION_BYTES / 1024} KB.`);
    const bytes = await this.#limit(() =>
      readBlob(this.ports, this.repo, file.id, () => {
        if (this.#outage) throw this.#outage;
        beforeFetch?.();
      }).catch((error: unknown) => {
        if (hasCode(error, "unavailable", "rate_limited")) this.#outage = error;
        throw error;
      }),
    );
    return { path, bytes, size: file.size };
  }

  #countFetch(kind: CustomizationKind): void {
    if (!this.snapshot?.isAnonymous) return;
    const left = this.#fetchesLeft.get(kind) ?? MAX_ANONYMOUS_FETCHES;
    if (left === 0) throw new JumpseatError("over_budget", NOT_FETCHED);
    this.#fetchesLeft.set(kind, left - 1);
  }
}
