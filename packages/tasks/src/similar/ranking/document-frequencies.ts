/**
 * Assigns each string (a term or a line) a small integer id, and counts the issues that contain it. An id is reused
 * once its count drops to zero.
 */
export class DocumentFrequencies {
  readonly #ids = new Map<number, number>();
  readonly #hashes: number[] = [];
  readonly #counts: number[] = [];
  readonly #free: number[] = [];

  /** Returns the id of `text`. A new id has a count of zero until it is passed to `retain`. */
  idOf(text: string): number {
    const hash = hashOf(text);
    let id = this.#ids.get(hash);
    if (id === undefined) {
      id = this.#free.pop() ?? this.#counts.length;
      this.#ids.set(hash, id);
      this.#hashes[id] = hash;
      this.#counts[id] = 0;
    }
    return id;
  }

  retain(ids: Iterable<number>): void {
    for (const id of new Set(ids)) this.#counts[id] = (this.#counts[id] ?? 0) + 1;
  }

  release(ids: Iterable<number>): void {
    for (const id of new Set(ids)) {
      const count = (this.#counts[id] = (this.#counts[id] ?? 0) - 1);
      if (count > 0) continue;
      this.#ids.delete(this.#hashes[id] ?? 0);
      this.#free.push(id);
    }
  }

  /** Returns `weigh(count)` for every id, indexed by id. The counts of the ids in `except` are reduced by one first. */
  weights(weigh: (count: number) => number, except: Iterable<number> = []): Float32Array {
    const counts = this.#counts;
    const weights = new Float32Array(counts.length);
    const known: number[] = [];
    for (let id = 0; id < counts.length; id++) {
      const count = counts[id] ?? 0;
      weights[id] = known[count] ??= weigh(count);
    }
    for (const id of except) weights[id] = weigh((counts[id] ?? 1) - 1);
    return weights;
  }
}

/**
 * FNV-1a, truncated to 31 bits so that V8 stores it without allocating. A rare collision only makes two strings count
 * as one.
 */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >> 1;
}
