import { SECOND, abortable, type Log } from "@jumpseat/core";
import { removeTree } from "../files/disk.ts";
import type { Baseline } from "../git/baseline.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";

const POLL_MS = 2 * SECOND;

/** The runs that share templates: a top-level run and its child runs, such as a fleet and its tracks. */
export interface TemplateScope {
  id: string;
  isOver: () => Promise<boolean>;
}

export interface TemplateContents {
  baseline: Baseline;
  /** The raw paths of the topmost files and folders that `setup` added. A folder's ends in a slash. */
  added: string[];
}

/** A worktree as `setup` left it. It is only copied; no further command runs in it. */
export interface Template extends TemplateContents {
  dirs: WorktreeDirs;
}

export interface TemplateLease {
  template: Template;
  release: () => Promise<void>;
}

export interface TemplateSpec {
  /** Specs with the same key produce the same template. */
  key: string;
  dirs: WorktreeDirs;
  build: (signal: AbortSignal) => Promise<TemplateContents>;
}

interface TemplateEntry {
  key: string;
  scope: TemplateScope;
  dirs: WorktreeDirs;
  building: AbortController;
  contents: Promise<TemplateContents>;
  leases: number;
  built: boolean;
  over: boolean;
}

/**
 * Builds each template once for a scope, so that `setup` does not run again for every track. A template is removed when
 * it has no leases and its scope has ended or its build did not finish. The scope's top-level run may be on another
 * worker, so scopes with an unused template are polled.
 */
export class TemplateCache {
  readonly #entries = new Map<string, TemplateEntry>();
  readonly #removals = new Set<Promise<void>>();
  #timer?: NodeJS.Timeout;

  constructor(private readonly log: Log) {}

  /**
   * Returns the template, building it if needed. Concurrent callers share one build, which is aborted only when all of
   * them have stopped waiting.
   */
  async lease(scope: TemplateScope, spec: TemplateSpec, signal: AbortSignal): Promise<TemplateLease> {
    signal.throwIfAborted();
    const key = JSON.stringify([scope.id, spec.key]);
    const entry = this.#entries.get(key) ?? this.#start(key, scope, spec);
    entry.leases++;
    const release = (): Promise<void> => {
      entry.leases--;
      return this.#dropIfDone(entry);
    };
    try {
      const contents = await abortable(entry.contents, signal);
      entry.built = true;
      return { template: { dirs: entry.dirs, ...contents }, release };
    } catch (error) {
      await release();
      throw error;
    }
  }

  /** Ends one scope, or all of them. Each of its templates is removed as soon as no worktree uses it. */
  async end(scope?: TemplateScope): Promise<void> {
    const entries = [...this.#entries.values()].filter((entry) => !scope || entry.scope.id === scope.id);
    for (const entry of entries) entry.over = true;
    await Promise.all(entries.map((entry) => this.#dropIfDone(entry)));
  }

  async close(): Promise<void> {
    this.#stopPolling();
    await this.end();
    await Promise.all(this.#removals);
  }

  #start(key: string, scope: TemplateScope, { dirs, build }: TemplateSpec): TemplateEntry {
    const building = new AbortController();
    const entry = {
      key,
      scope,
      dirs,
      building,
      contents: build(building.signal),
      leases: 0,
      built: false,
      over: false,
    };
    this.#entries.set(key, entry);
    this.#timer ??= setInterval(() => this.#poll(), POLL_MS).unref();
    return entry;
  }

  #poll(): void {
    for (const { scope, leases } of this.#entries.values()) {
      if (leases > 0) continue;
      scope
        .isOver()
        .then((over) => (over ? this.end(scope) : undefined))
        .catch((error: unknown) => this.log.warn({ err: error }, "could not learn whether a fleet is over"));
    }
  }

  #stopPolling(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  async #dropIfDone(entry: TemplateEntry): Promise<void> {
    if (entry.leases > 0 || (entry.built && !entry.over)) return;
    this.#entries.delete(entry.key);
    if (this.#entries.size === 0) this.#stopPolling();
    entry.building.abort(new Error("Nobody waits for this template."));
    const removal = Promise.allSettled([entry.contents])
      .then(() => removeTree(entry.dirs.top))
      .catch((error: unknown) => this.log.warn({ err: error }, "could not remove a template"));
    this.#removals.add(removal);
    await removal;
    this.#removals.delete(removal);
  }
}
