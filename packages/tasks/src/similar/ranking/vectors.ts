import { MAX_LINES, type IssueDigest } from "./digest.ts";
import { DocumentFrequencies } from "./document-frequencies.ts";
import { termsOf } from "./terms.ts";

/** An issue's unweighted terms. Weights depend on all the other issues, so they are computed for each query. */
export interface TermVector {
  /**
   * One sorted entry per term occurrence. The high bits are the term's id; the low `LINE_BITS` are an index into
   * `lines`, or `IN_TITLE`.
   */
  uses: Uint32Array;
  lines: Uint32Array;
}

const LINE_BITS = 8;
const IN_TITLE = (1 << LINE_BITS) - 1;
/** An occurrence in the title counts as this many in the body. */
const TITLE_WEIGHT = 6;
/**
 * Added to the issue count when computing IDF. Without it, words that two issues share in a small repository look
 * common.
 */
const IDF_SMOOTHING = 10;

const idf = (count: number, size: number): number => Math.log((size + 1) / (count + 0.5));
const termsIn = ({ uses }: TermVector): Uint32Array => uses.map((use) => use >>> LINE_BITS);

/** Holds the term and line frequencies of a set of issues, and computes TF-IDF cosine similarity between them. */
export class VectorSpace {
  readonly #terms = new DocumentFrequencies();
  readonly #lines = new DocumentFrequencies();
  #size = 0;

  add(digest: IssueDigest): TermVector {
    const lines = digest.lines.slice(0, MAX_LINES);
    const usesOf = (terms: string[], lineIndex: number): number[] =>
      terms.map((term) => (this.#terms.idOf(term) << LINE_BITS) | lineIndex);
    const uses = usesOf(termsOf(digest.title), IN_TITLE);
    for (const [lineIndex, line] of lines.entries()) uses.push(...usesOf(line.split(" "), lineIndex));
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
   * Returns a function that gives a vector's similarity to `query`, from 0 to 1. It is valid until the next `add` or
   * `delete`. `replaced` is the stored version of the query's issue, which is excluded so that the issue does not count
   * twice.
   */
  similarityTo(query: TermVector, replaced?: TermVector): (other: TermVector) => number {
    const size = this.#size - (replaced ? 1 : 0);
    const termWeights = this.#terms.weights((count) => idf(count, size + IDF_SMOOTHING), replaced && termsIn(replaced));
    // A line that many issues repeat comes from a template, so it weighs less. A line in at most two issues has full
    // weight.
    const lineWeights = this.#lines.weights(
      (count) => (count <= 2 ? 1 : (idf(count, size) / idf(2, size)) ** 2),
      replaced?.lines,
    );
    const queryWeights = new Float32Array(termWeights.length);

    // Returns the vector's dot product with the query, divided by the vector's length. With `record`, it first saves
    // the weights as the query's. It runs over the whole index for each query, so it must not allocate.
    function project({ uses, lines }: TermVector, record: boolean): number {
      let product = 0;
      let squares = 0;
      let count = 0;
      for (let at = 0; at < uses.length; at++) {
        const use = uses[at] ?? 0;
        const term = use >>> LINE_BITS;
        const lineIndex = use & IN_TITLE;
        count += lineIndex === IN_TITLE ? TITLE_WEIGHT : (lineWeights[lines[lineIndex] ?? 0] ?? 0);
        if (at + 1 < uses.length && (uses[at + 1] ?? 0) >>> LINE_BITS === term) continue;

        const weight = (termWeights[term] ?? 0) * (count > 1 ? Math.sqrt(count) : count);
        if (record) queryWeights[term] = weight;
        product += weight * (queryWeights[term] ?? 0);
        squares += weight * weight;
        count = 0;
      }
      return product && product / Math.sqrt(squares);
    }

    const length = project(query, true);
    return (other) => length && Math.min(1, project(other, false) / length);
  }
}
