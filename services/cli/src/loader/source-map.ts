export interface SourceMapJson {
  sources: string[];
  mappings: string;
}

/** A position in a source file. The line and the column count from 0, as they do in a source map. */
interface Origin {
  source: string;
  line: number;
  column: number;
}

/** The index of the source file, the line and the column. A segment holds their differences from the one before it. */
type Totals = [source: number, line: number, column: number];

const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => BASE64.indexOf(String.fromCharCode(code)));
const CONTINUES = 32;

/**
 * Looks up positions in a source map. Node's `SourceMap` makes and sorts an array for each segment, of which a chunk has
 * hundreds of thousands. This class keeps only the totals at the start of each generated line.
 */
export class SourceMap {
  readonly #sources: string[];
  readonly #lines: string[];
  readonly #totalsBefore: Totals[] = [[0, 0, 0]];

  constructor({ sources, mappings }: SourceMapJson) {
    this.#sources = sources;
    this.#lines = mappings.split(";");
  }

  originOf(line: number, column: number): Origin | undefined {
    for (let known = this.#totalsBefore.length - 1; known < line; known++) {
      this.#totalsBefore.push(this.#decode(known, Infinity).totals);
    }
    const { totals, isMapped } = this.#decode(line, column);
    const source = this.#sources[totals[0]];
    return isMapped && source !== undefined ? { source, line: totals[1], column: totals[2] } : undefined;
  }

  /** Adds up the segments of a generated line that start at or before `lastColumn`. */
  #decode(line: number, lastColumn: number): { totals: Totals; isMapped: boolean } {
    const text = this.#lines[line] ?? "";
    const totals: Totals = [...(this.#totalsBefore[line] ?? [0, 0, 0])];
    let [column, field, value, shift, isMapped] = [0, 0, 0, 0, false];
    for (let index = 0; index < text.length; index++) {
      const digit = DIGITS[text.charCodeAt(index)] ?? -1;
      // A comma ends the segment.
      if (digit < 0) {
        field = 0;
        continue;
      }
      value |= (digit % CONTINUES) << shift;
      shift += 5;
      if (digit >= CONTINUES) continue;

      const difference = value & 1 ? -(value >>> 1) : value >>> 1;
      value = shift = 0;
      if (field === 0 && (column += difference) > lastColumn) break;
      if (field >= 1 && field <= 3) totals[(field - 1) as 0 | 1 | 2] += difference;
      // A segment with only a column marks code that has no source.
      isMapped = field++ > 0;
    }
    return { totals, isMapped };
  }
}
