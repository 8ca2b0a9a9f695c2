import { randomUUID } from "node:crypto";
import { HOUR, RETENTION_MS, type Issue, type KeyValueStore, type StoreKey } from "@jumpseat/core";
import { START, type IssueCursor } from "./cursor.ts";
import type { IssueDigest } from "./ranking/index.ts";

/** Raise it when digests change their meaning, and every index is built again. */
const FORMAT = 1;
const CHUNK_SIZE = 200;

export interface JournalEntry {
  number: number;
  /** Differs when the issue's text, state or labels do. */
  stamp: string;
  digest: IssueDigest;
}

/** What counts of a journal. It is written after the entries, so a crash between the two only repeats a page. */
export interface JournalHead {
  build: string;
  /** Use does not put it off, so an issue whose deletion no webhook told of is gone by then. */
  expiresAt: number;
  length: number;
  cursor: IssueCursor;
  /** The cursor has reached the end of the list at least once. */
  built: boolean;
  /** The lowest number seen. If it comes again with another date, another repository has taken the name. */
  first?: Pick<Issue, "number" | "createdAt">;
}

interface JournalChunk {
  build: string;
  entries: JournalEntry[];
}

export function newHead(): JournalHead {
  return { build: randomUUID(), expiresAt: Date.now() + RETENTION_MS, length: 0, cursor: START, built: false };
}

/** A repository's index as all workers share it: digests in the order of their arrival, of which the later one holds. */
export class IndexJournal {
  readonly key: string;

  constructor(
    private readonly kv: KeyValueStore,
    repo: string,
  ) {
    this.key = `similar:${FORMAT}:${repo}`;
  }

  /** One that is about to expire counts as gone, so that it does not go in the middle of a query. */
  async head(): Promise<JournalHead | undefined> {
    const head = await this.kv.get(this.#storeKey<JournalHead>("head"));
    return head && head.expiresAt - Date.now() > HOUR ? head : undefined;
  }

  /** The entries from `position` to the end of their chunk. None, if Redis has lost them. */
  async read(head: JournalHead, position: number): Promise<JournalEntry[]> {
    const offset = position % CHUNK_SIZE;
    const chunk = await this.kv.get(this.#chunkAt(position));
    return chunk?.build === head.build ? chunk.entries.slice(offset, offset + head.length - position) : [];
  }

  /** Stores `head` with the entries added. The caller holds the lock named `key`. */
  async append(head: JournalHead, added: JournalEntry[]): Promise<JournalHead> {
    const { build, expiresAt, length } = head;
    if (added.length > 0) {
      const start = length - (length % CHUNK_SIZE);
      const entries = [...(start < length ? await this.read(head, start) : []), ...added];
      for (let at = 0; at < entries.length; at += CHUNK_SIZE) {
        const chunk = { build, entries: entries.slice(at, at + CHUNK_SIZE) };
        await this.kv.set(this.#chunkAt(start + at, expiresAt), chunk);
      }
    }
    const longer = { ...head, length: length + added.length };
    await this.kv.set(this.#storeKey<JournalHead>("head", expiresAt), longer);
    return longer;
  }

  #chunkAt(position: number, expiresAt?: number): StoreKey<JournalChunk> {
    return this.#storeKey(String(Math.floor(position / CHUNK_SIZE)), expiresAt);
  }

  #storeKey<T>(part: string, expiresAt = 0): StoreKey<T> {
    return { key: `${this.key}:${part}`, ttlMs: Math.max(1, expiresAt - Date.now()) };
  }
}
