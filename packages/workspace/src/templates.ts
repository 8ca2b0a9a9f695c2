import { SECOND, until, type Log } from "@jumpseat/core";
import { removeTree } from "./disk.ts";
import type { Mark } from "./mark.ts";
import type { Place } from "./sandbox.ts";

const POLL_MS = 2 * SECOND;

/** A fleet's run and its tracks. */
export interface Family {
  id: string;
  isOver: () => Promise<boolean>;
}

/** A worktree as `setup` left it. Nothing runs in it again. */
export interface Template {
  place: Place;
  mark: Mark;
}

export interface Lease {
  template: Template;
  release: () => Promise<void>;
}

export interface Recipe {
  /** Equal for recipes that give the same template. */
  key: string;
  place: Place;
  build: (signal: AbortSignal) => Promise<Mark>;
}

interface Entry {
  key: string;
  family: Family;
  place: Place;
  building: AbortController;
  mark: Promise<Mark>;
  users: number;
  built: boolean;
  over: boolean;
}

export class Templates {
  readonly #entries = new Map<string, Entry>();
  readonly #removals = new Set<Promise<void>>();
  #timer?: NodeJS.Timeout;

  constructor(private readonly log: Log) {}

  /** Callers share one build, which goes on for as long as any of them waits. */
  async lease(family: Family, recipe: Recipe, signal: AbortSignal): Promise<Lease> {
    signal.throwIfAborted();
    const key = JSON.stringify([family.id, recipe.key]);
    const entry = this.#entries.get(key) ?? this.#start(key, family, recipe);
    entry.users++;
    const release = (): Promise<void> => {
      entry.users--;
      return this.#dropIfDone(entry);
    };
    try {
      const mark = await until(entry.mark, signal);
      entry.built = true;
      return { template: { place: entry.place, mark }, release };
    } catch (error) {
      await release();
      throw error;
    }
  }

  /** Each template of the family, or of all families, goes as soon as no worktree uses it. */
  async end(family?: Family): Promise<void> {
    const entries = [...this.#entries.values()].filter((entry) => !family || entry.family.id === family.id);
    for (const entry of entries) entry.over = true;
    await Promise.all(entries.map((entry) => this.#dropIfDone(entry)));
  }

  async close(): Promise<void> {
    this.#stopPolling();
    await this.end();
    await Promise.all(this.#removals);
  }

  #start(key: string, family: Family, { place, build }: Recipe): Entry {
    const building = new AbortController();
    const entry = { key, family, place, building, mark: build(building.signal), users: 0, built: false, over: false };
    this.#entries.set(key, entry);
    this.#timer ??= setInterval(() => this.#poll(), POLL_MS).unref();
    return entry;
  }

  #poll(): void {
    for (const { family, users } of this.#entries.values()) {
      if (users > 0) continue;
      family
        .isOver()
        .then((over) => (over ? this.end(family) : undefined))
        .catch((error: unknown) => this.log.warn({ err: error }, "could not learn whether a fleet is over"));
    }
  }

  #stopPolling(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  async #dropIfDone(entry: Entry): Promise<void> {
    if (entry.users > 0 || (entry.built && !entry.over)) return;
    this.#entries.delete(entry.key);
    if (this.#entries.size === 0) this.#stopPolling();
    entry.building.abort(new Error("Nobody waits for this template."));
    const removal = Promise.allSettled([entry.mark])
      .then(() => removeTree(entry.place.top))
      .catch((error: unknown) => this.log.warn({ err: error }, "could not remove a template"));
    this.#removals.add(removal);
    await removal;
    this.#removals.delete(removal);
  }
}
