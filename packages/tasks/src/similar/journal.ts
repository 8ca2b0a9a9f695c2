import { randomUUID } from "node:crypto";
import { HOUR, RETENTION_MS, type Issue, type KeyValueStore, type StoreKey } from "@jumpseat/core";
import { START, type IssueCursor } from "./cursor.ts";
import type { IssueDigest } from "./ranking/index.ts";

/** Part of the storage key. Increase it when the meaning of a digest changes, to rebuild every index. */
const FORMAT = 1;
const CHUNK_SIZE = 200;

export interface JournalEntry {
  number: number;
  /** A hash of the issue's title, body, state and labels, for detecting changes. */
  stamp: string;
  digest: IssueDigest;
}

/**
 * A journal's metadata. Only the first `length` entries are valid. The head is written after the entries, so a crash
 * between the two writes only causes one page of issues to be read again.
 */
export interface JournalHead {
  /** A random id that changes whenever the index is rebuilt from scratch. */
  build: string;
  /** Not extended by use. The periodic rebuild drops deleted issues that no webhook reported. */
  expiresAt: number;
  length: number;
  cursor: IssueCursor;
  /** The cursor has reached the end of the list at least once. */
  built: boolean;
  /**
   * The lowest-numbered issue seen. If that number reappears with another creation date, the repository name now
   * belongs to a different repository.
   */
  first?: Pick<Issue, "number" | "createdAt">;
}

interface JournalChunk {
  build: string;
  entries: JournalEntry[];
}

export function newHead(): JournalHead {
  return { build: randomUUID(), expiresAt: Date.now() + RETENTION_MS, length: 0, cursor: START, built: false };
}

/**
 * The stored form of a repository's index, shared by all workers: an append-only log of issue digests, in chunks. A
 * later entry for an issue replaces an earlier one.
 */
export class IndexJournal {
  readonly key: string;

  constructor(
    private readonly kv: KeyValueStore,
    repo: string,
  ) {
    this.key = `similar:${FORMAT}:${repo}`;
  }

  /**
   * Returns the head. A journal that expires within an hour is treated as missing, so that it cannot expire mid-query.
   */
  async head(): Promise<JournalHead | undefined> {
    const head = await this.kv.get(this.#storeKey<JournalHead>("head"));
    return head && head.expiresAt - Date.now() > HOUR ? head : undefined;
  }

  /**
   * Returns the entries from `position` to the end of its chunk, or none if the chunk is missing or from another build.
   */
  async read(head: JournalHead, position: number): Promise<JournalEntry[]> {
    const offset = position % CHUNK_SIZE;
    const chunk = await this.kv.get(this.#chunkAt(position));
    return chunk?.build === head.build ? chunk.entries.slice(offset, offset + head.length - position) : [];
  }

  /** Appends the entries, then stores and returns the updated head. The caller must hold the lock named `key`. */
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
