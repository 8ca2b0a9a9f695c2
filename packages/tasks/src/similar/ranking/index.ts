import { DAY } from "@jumpseat/core";
import type { IssueDigest } from "./digest.ts";
import { VectorSpace, type TermVector } from "./vectors.ts";

export { digestOf, type IssueDigest } from "./digest.ts";

export interface Neighbour extends Pick<IssueDigest, "number" | "title" | "state" | "labels"> {
  /** From 0 to 1. */
  score: number;
  /** Close enough to be called a likely duplicate. */
  likely: boolean;
}

interface RankedIssue extends Pick<IssueDigest, "number" | "title" | "state" | "labels"> {
  day: number;
  vector: TermVector;
}

/** The power that likeness is raised to: for two issues filed together, and more with the log of the days between. */
const BASE_EXPONENT = 0.75;
const AGE_EXPONENT = 0.08;
/** See the table in docs/duplicates.md for what this catches and how often it is raised. */
const LIKELY_THRESHOLD = 0.45;

const dayOf = ({ createdAt }: IssueDigest): number => (Date.parse(createdAt) || 0) / DAY;

/** The issues of one repository, ranked by likeness. The result does not depend on the order in which they came. */
export class Ranking {
  readonly #entries = new Map<number, RankedIssue>();
  readonly #space = new VectorSpace();

  get size(): number {
    return this.#entries.size;
  }

  /** Adds the issue, or replaces the one of its number. */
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

  /** The `k` other issues that are most like this one, the best first. It need not have been put. */
  nearest(digest: IssueDigest, k: number): Neighbour[] {
    const stored = this.#entries.get(digest.number);
    const query = this.#space.add(digest);
    const similarity = this.#space.similarityTo(query, stored?.vector);
    const day = dayOf(digest);
    const best: Neighbour[] = [];
    for (const entry of this.#entries.values()) {
      if (entry === stored) continue;
      // A fault tends to be reported again soon. As a power, the gap leaves an exact copy at 1 however old it is.
      const score = similarity(entry.vector) ** (BASE_EXPONENT + AGE_EXPONENT * Math.log1p(Math.abs(entry.day - day)));
      let place = best.length;
      while (beats(score, entry.number, best[place - 1])) place--;
      if (place >= k) continue;
      const { number, title, state, labels } = entry;
      best.splice(place, 0, { number, title, state, labels, score, likely: score >= LIKELY_THRESHOLD });
      best.length = Math.min(best.length, k);
    }
    this.#space.delete(query);
    return best;
  }
}

/** Of equals, the first to be filed is the original. */
function beats(score: number, number: number, other: Neighbour | undefined): boolean {
  return other !== undefined && (score > other.score || (score === other.score && number < other.number));
}
