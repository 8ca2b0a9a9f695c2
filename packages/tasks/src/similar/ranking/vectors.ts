import { MAX_LINES, type IssueDigest } from "./digest.ts";
import { DocumentFrequencies } from "./document-frequencies.ts";
import { termsOf } from "./terms.ts";

/** An issue's text before it is weighed. Weights depend on all other issues, so each query works them out afresh. */
export interface TermVector {
  /** One for each use of a term, sorted: the term's id, then in the low bits its place in `lines`, or `IN_TITLE`. */
  uses: Uint32Array;
  lines: Uint32Array;
}

const LINE_BITS = 8;
const IN_TITLE = (1 << LINE_BITS) - 1;
/** A use in the title counts as this many in the body. */
const TITLE_WEIGHT = 6;
/** Issues imagined beside the real ones. Without them, the words that a pair shares in a young tracker look common. */
const IDF_SMOOTHING = 10;

const idf = (count: number, size: number): number => Math.log((size + 1) / (count + 0.5));
const termsIn = ({ uses }: TermVector): Uint32Array => uses.map((use) => use >>> LINE_BITS);

/** The terms and lines of a set of issues, and TF-IDF cosines among them. */
export class VectorSpace {
  readonly #terms = new DocumentFrequencies();
  readonly #lines = new DocumentFrequencies();
  #size = 0;

  add(digest: IssueDigest): TermVector {
    const lines = digest.lines.slice(0, MAX_LINES);
    const usesOf = (terms: string[], place: number): number[] =>
      terms.map((term) => (this.#terms.idOf(term) << LINE_BITS) | place);
    const uses = usesOf(termsOf(digest.title), IN_TITLE);
    for (const [place, line] of lines.entries()) uses.push(...usesOf(line.split(" "), place));
    const vector = {
      uses: new Uint32Array(uses).sort(),
      lines: new Uint32Array(lines.map((line) => this.#lines.idOf(line))),
    };
    this.#terms.retain(termsIn(vector));
    this.#lines.retain(vector.lines);
    this.#size++;
    return vector;
  }

  delete(vector: TermVector): void {
    this.#terms.release(termsIn(vector));
    this.#lines.release(vector.lines);
    this.#size--;
  }

  /**
   * A measure, from 0 to 1, of how like `query` a vector is. It holds until the next `add` or `delete`.
   * `replaced` is another version of the query, which is left out so that the issue does not count twice.
   */
  similarityTo(query: TermVector, replaced?: TermVector): (other: TermVector) => number {
    const size = this.#size - (replaced ? 1 : 0);
    const termWeights = this.#terms.weights((count) => idf(count, size + IDF_SMOOTHING), replaced && termsIn(replaced));
    // A line that many issues repeat is a template's. One that only a pair shares keeps its whole weight.
    const lineWeights = this.#lines.weights(
      (count) => (count <= 2 ? 1 : (idf(count, size) / idf(2, size)) ** 2),
      replaced?.lines,
    );
    const wanted = new Float32Array(termWeights.length);

    // This runs over every use in the index for each query, so it allocates nothing.
    function project({ uses, lines }: TermVector, record: boolean): number {
      let product = 0;
      let squares = 0;
      let count = 0;
      for (let at = 0; at < uses.length; at++) {
        const use = uses[at] ?? 0;
        const term = use >>> LINE_BITS;
        const place = use & IN_TITLE;
        count += place === IN_TITLE ? TITLE_WEIGHT : (lineWeights[lines[place] ?? 0] ?? 0);
        if (at + 1 < uses.length && (uses[at + 1] ?? 0) >>> LINE_BITS === term) continue;

        const weight = (termWeights[term] ?? 0) * (count > 1 ? Math.sqrt(count) : count);
        if (record) wanted[term] = weight;
        product += weight * (wanted[term] ?? 0);
        squares += weight * weight;
        count = 0;
      }
      return product && product / Math.sqrt(squares);
    }

    const length = project(query, true);
    return (other) => length && Math.min(1, project(other, false) / length);
  }
}
