import { createHash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { DAY, type Issue } from "@jumpseat/core";
import { LRUCache } from "lru-cache";
import type { JournalEntry, JournalHead, IndexJournal } from "./journal.ts";
import { digestOf, Ranking } from "./ranking/index.ts";

/** How many issues a worker keeps in memory, over all repositories. A larger repository is kept alone. */
const MAX_ISSUES = 50_000;
const MAX_REPOS = 100;
/** How long indexing may keep the event loop from other runs. */
const SLICE_MS = 10;

const replicas = new LRUCache<string, IndexReplica>({
  max: MAX_REPOS,
  maxSize: MAX_ISSUES,
  sizeCalculation: ({ ranking }) => Math.min(MAX_ISSUES, Math.max(1, ranking.size)),
  ttl: DAY,
});

/** A worker's copy of a journal, in the form that can be searched. */
export class IndexReplica {
  readonly ranking = new Ranking();
  readonly #stamps = new Map<number, string>();
  #length = 0;

  constructor(readonly build: string) {}

  /** How many entries of the journal it lacks. */
  lag(head: JournalHead): number {
    return head.length - this.#length;
  }

  /** False if part of the journal is lost. Runs that call it at one time share the work. */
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
    // The cache weighs a value only as it comes in.
    replicas.delete(journal.key);
    replicas.set(journal.key, this);
    return true;
  }

  /** Entries for those of the listed issues that it does not have as they are now. */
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

/** This worker's replica of the build that `head` belongs to, which is empty if it had none. */
export function replicaOf({ key }: IndexJournal, { build }: JournalHead): IndexReplica {
  const kept = replicas.get(key);
  if (kept?.build === build) return kept;
  const replica = new IndexReplica(build);
  replicas.set(key, replica);
  return replica;
}

export function isLoaded({ key }: IndexJournal, head: JournalHead): boolean {
  const kept = replicas.peek(key);
  return head.built && kept?.build === head.build && kept.lag(head) < 1000;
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
