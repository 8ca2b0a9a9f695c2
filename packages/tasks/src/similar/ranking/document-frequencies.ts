/** Gives each text a small id and counts the issues that hold it. An id that nobody holds is used again. */
export class DocumentFrequencies {
  readonly #ids = new Map<number, number>();
  readonly #hashes: number[] = [];
  readonly #counts: number[] = [];
  readonly #free: number[] = [];

  /** The id of `text`. Until `hold` is called with it, it is counted as in no issue. */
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

  /** By id, what `weigh` gives for the number of issues that hold it, less one for the ids in `except`. */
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

/** FNV-1a, cut to an integer that V8 stores inline. A rare collision only makes two texts count as one. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >> 1;
}
