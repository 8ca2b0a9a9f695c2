import { SECOND, abortable, type Log } from "@jumpseat/core";
import { removeTree } from "../files/disk.ts";
import type { Baseline } from "../git/baseline.ts";
import type { WorktreeDirs } from "../sandbox/sandbox.ts";

const POLL_MS = 2 * SECOND;

/** A fleet's run and its tracks. */
export interface TemplateScope {
  id: string;
  isOver: () => Promise<boolean>;
}

/** A worktree as `setup` left it. Nothing runs in it again. */
export interface Template {
  dirs: WorktreeDirs;
  mark: Baseline;
}

export interface TemplateLease {
  template: Template;
  release: () => Promise<void>;
}

export interface TemplateSpec {
  /** Equal for recipes that give the same template. */
  key: string;
  dirs: WorktreeDirs;
  build: (signal: AbortSignal) => Promise<Baseline>;
}

interface TemplateEntry {
  key: string;
  templateScope: TemplateScope;
  dirs: WorktreeDirs;
  building: AbortController;
  mark: Promise<Baseline>;
  users: number;
  built: boolean;
  over: boolean;
}

export class TemplateCache {
  readonly #entries = new Map<string, TemplateEntry>();
  readonly #removals = new Set<Promise<void>>();
  #timer?: NodeJS.Timeout;

  constructor(private readonly log: Log) {}

  /** Callers share one build, which goes on for as long as any of them waits. */
  async lease(templateScope: TemplateScope, recipe: TemplateSpec, signal: AbortSignal): Promise<TemplateLease> {
    signal.throwIfAborted();
    const key = JSON.stringify([templateScope.id, recipe.key]);
    const entry = this.#entries.get(key) ?? this.#start(key, templateScope, recipe);
    entry.users++;
    const release = (): Promise<void> => {
      entry.users--;
      return this.#dropIfDone(entry);
    };
    try {
      const mark = await abortable(entry.mark, signal);
      entry.built = true;
      return { template: { dirs: entry.dirs, mark }, release };
    } catch (error) {
      await release();
      throw error;
    }
  }

  /** Each template of the family, or of all families, goes as soon as no worktree uses it. */
  async end(templateScope?: TemplateScope): Promise<void> {
    const entries = [...this.#entries.values()].filter(
      (entry) => !templateScope || entry.templateScope.id === templateScope.id,
    );
    for (const entry of entries) entry.over = true;
    await Promise.all(entries.map((entry) => this.#dropIfDone(entry)));
  }

  async close(): Promise<void> {
    this.#stopPolling();
    await this.end();
    await Promise.all(this.#removals);
  }

  #start(key: string, templateScope: TemplateScope, { dirs, build }: TemplateSpec): TemplateEntry {
    const building = new AbortController();
    const entry = {
      key,
      templateScope,
      dirs,
      building,
      mark: build(building.signal),
      users: 0,
      built: false,
      over: false,
    };
    this.#entries.set(key, entry);
    this.#timer ??= setInterval(() => this.#poll(), POLL_MS).unref();
    return entry;
  }

  #poll(): void {
    for (const { templateScope, users } of this.#entries.values()) {
      if (users > 0) continue;
      templateScope
        .isOver()
        .then((over) => (over ? this.end(templateScope) : undefined))
        .catch((error: unknown) => this.log.warn({ err: error }, "could not learn whether a fleet is over"));
    }
  }

  #stopPolling(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  async #dropIfDone(entry: TemplateEntry): Promise<void> {
    if (entry.users > 0 || (entry.built && !entry.over)) return;
    this.#entries.delete(entry.key);
    if (this.#entries.size === 0) this.#stopPolling();
    entry.building.abort(new Error("Nobody waits for this template."));
    const removal = Promise.allSettled([entry.mark])
      .then(() => removeTree(entry.dirs.top))
      .catch((error: unknown) => this.log.warn({ err: error }, "could not remove a template"));
    this.#removals.add(removal);
    await removal;
    this.#removals.delete(removal);
  }
}
