import { DAY } from "@jumpseat/core";
import type { IssueDigest } from "./digest.ts";
import { VectorSpace, type TermVector } from "./vectors.ts";

export { digestOf, type IssueDigest } from "./digest.ts";

interface Neighbour extends Pick<IssueDigest, "number" | "title" | "state" | "labels"> {
  /** From 0 to 1. */
  score: number;
  /** Close enough to be called a likely duplicate. */
  likely: boolean;
}

interface RankedIssue extends Pick<IssueDigest, "number" | "title" | "state" | "labels"> {
  day: number;
  vector: TermVector;
}

/** score = similarity ** (BASE_EXPONENT + AGE_EXPONENT * ln(1 + days between the two issues' creation)) */
const BASE_EXPONENT = 0.75;
const AGE_EXPONENT = 0.08;
/**
 * The score from which an issue is called a likely duplicate. docs/duplicates.md has measurements for this threshold.
 */
const LIKELY_THRESHOLD = 0.45;

const dayOf = ({ createdAt }: IssueDigest): number => (Date.parse(createdAt) || 0) / DAY;

/** An in-memory similarity index of one repository's issues. Results do not depend on the order of insertion. */
export class Ranking {
  readonly #entries = new Map<number, RankedIssue>();
  readonly #space = new VectorSpace();

  get size(): number {
    return this.#entries.size;
  }

  /** Adds the issue, replacing any with the same number. */
  put(digest: IssueDigest): void {
    const { number, title, state, labels } = digest;
    this.remove(number);
    this.#entries.set(number, { number, title, state, labels, day: dayOf(digest), vector: this.#space.add(digest) });
  }

  remove(number: number): void {
    const entry = this.#entries.get(number);
    if (entry) this.#space.delete(entry.vector);
    this.#entries.delete(number);
  }

  /** Returns the `k` other issues most similar to `digest`, best first. The issue itself need not be in the index. */
  nearest(digest: IssueDigest, k: number): Neighbour[] {
    const stored = this.#entries.get(digest.number);
    const query = this.#space.add(digest);
    const similarity = this.#space.similarityTo(query, stored?.vector);
    const day = dayOf(digest);
    const best: Neighbour[] = [];
    for (const entry of this.#entries.values()) {
      if (entry === stored) continue;
      // Duplicates tend to be filed close together, so a time gap lowers the score. The gap is applied as an exponent,
      // so that an exact copy scores 1 at any age.
      const score = similarity(entry.vector) ** (BASE_EXPONENT + AGE_EXPONENT * Math.log1p(Math.abs(entry.day - day)));
      let rank = best.length;
      while (beats(score, entry.number, best[rank - 1])) rank--;
      if (rank >= k) continue;
      const { number, title, state, labels } = entry;
      best.splice(rank, 0, { number, title, state, labels, score, likely: score >= LIKELY_THRESHOLD });
      best.length = Math.min(best.length, k);
    }
    this.#space.delete(query);
    return best;
  }
}

/** Ties go to the lower issue number, since the earlier issue is the original. */
function beats(score: number, number: number, other: Neighbour | undefined): boolean {
  return other !== undefined && (score > other.score || (score === other.score && number < other.number));
}
