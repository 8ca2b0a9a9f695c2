import { createHash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { DAY, type Issue } from "@jumpseat/core";
import { LRUCache } from "lru-cache";
import type { IndexJournal, JournalEntry, JournalHead } from "./journal.ts";
import { digestOf, Ranking } from "./ranking/index.ts";

/**
 * How many issues a worker keeps in memory across all repositories. A larger repository is still cached, but evicts all
 * others.
 */
const MAX_ISSUES = 50_000;
const MAX_REPOS = 100;
/** How long indexing may block the event loop before it yields to other runs. */
const SLICE_MS = 10;

const replicas = new LRUCache<string, IndexReplica>({
  max: MAX_REPOS,
  maxSize: MAX_ISSUES,
  sizeCalculation: ({ ranking }) => Math.min(MAX_ISSUES, Math.max(1, ranking.size)),
  ttl: DAY,
});

/** A worker's searchable, in-memory copy of a journal. */
export class IndexReplica {
  readonly ranking = new Ranking();
  readonly #stamps = new Map<number, string>();
  #length = 0;

  constructor(readonly build: string) {}

  /** How many journal entries have not been applied yet. */
  lag(head: JournalHead): number {
    return head.length - this.#length;
  }

  /**
   * Applies the journal's entries up to `head`. Returns false if some are missing from the store. Concurrent calls are
   * safe, and each entry is applied once.
   */
  async follow(journal: IndexJournal, head: JournalHead, signal: AbortSignal): Promise<boolean> {
    while (this.lag(head) > 0) {
      signal.throwIfAborted();
      const start = this.#length;
      const entries = await journal.read(head, start);
      if (entries.length === 0) return false;
      await inSlices(entries, ({ number, stamp, digest }, offset) => {
        if (start + offset !== this.#length) return;
        this.ranking.put(digest);
        this.#stamps.set(number, stamp);
        this.#length += 1;
      });
    }
    // Reinsert, because the LRU cache computes a value's size only on insertion.
    replicas.delete(journal.key);
    replicas.set(journal.key, this);
    return true;
  }

  /** Returns journal entries for the listed issues that are new or have changed. */
  async changedEntries(listed: Issue[]): Promise<JournalEntry[]> {
    const entries: JournalEntry[] = [];
    await inSlices(listed, (issue) => {
      if (issue.kind !== "issue") return;
      const { number, title, body, state, labels } = issue;
      const hash = createHash("sha256").update(JSON.stringify([title, body, state, labels]));
      const stamp = hash.digest().toString("base64", 0, 9);
      if (this.#stamps.get(number) !== stamp) entries.push({ number, stamp, digest: digestOf(issue) });
    });
    return entries;
  }
}

/** Returns this worker's replica for the head's build, creating an empty one if there is none. */
export function replicaOf({ key }: IndexJournal, { build }: JournalHead): IndexReplica {
  const cached = replicas.get(key);
  if (cached?.build === build) return cached;
  const replica = new IndexReplica(build);
  replicas.set(key, replica);
  return replica;
}

/** Whether the index is complete and this worker's replica is nearly current, so that a search will be fast. */
export function isLoaded({ key }: IndexJournal, head: JournalHead): boolean {
  const cached = replicas.peek(key);
  return head.built && cached?.build === head.build && cached.lag(head) < 1000;
}

async function inSlices<T>(items: T[], work: (item: T, index: number) => void): Promise<void> {
  let began = performance.now();
  for (const [index, item] of items.entries()) {
    work(item, index);
    if (performance.now() - began < SLICE_MS) continue;
    await nextTurn();
    began = performance.now();
  }
}
