import { scanLines } from "./scan-lines.ts";

type Range = [start: number, end: number];

/** Applies `change` to each stretch of text outside fenced and inline code. The code stays as it is. */
export function mapProse(text: string, change: (prose: string) => string): string {
  let result = "";
  let done = 0;
  const end: Range = [text.length, text.length];
  for (const [start, stop] of [...codeRanges(text), end]) {
    if (start > done) result += change(text.slice(done, start));
    result += text.slice(start, stop);
    done = stop;
  }
  return result;
}

/** Yields the offsets of every fenced code block and inline code span, in order. */
function* codeRanges(text: string): Generator<Range> {
  // Code spans are searched for paragraph by paragraph, since a span may cross lines but not paragraphs.
  let paragraph = 0;
  let fenceStart = 0;
  for (const { start, prefixes, body, role } of scanLines(text)) {
    if (role === "code") continue;
    if (role === "closer") {
      paragraph = closerEnd(text, start, prefixes.map((prefix) => prefix.text).join("") + body);
      yield [fenceStart, paragraph];
    } else if (role === "opener" || /^(?:\s*$|#{1,6} )/.test(body) || prefixes.some(({ opens }) => opens)) {
      yield* codeSpans(text.slice(paragraph, start), paragraph);
      paragraph = fenceStart = start;
    }
  }
  yield* codeSpans(text.slice(paragraph), paragraph);
}

/**
 * The offset just after a closing fence. A synthetic one, added by `scanLines`, is not in the text and has no length.
 */
function closerEnd(text: string, start: number, closer: string): number {
  return text.startsWith(closer, start) ? start + closer.length : start;
}

/**
 * Yields a paragraph's code spans. A run of backticks opens a span, and the next run of the same length closes it.
 * Closers are found in one backward pass, so the time stays linear when many runs are unmatched.
 */
function* codeSpans(paragraph: string, offset: number): Generator<Range> {
  const runs = [...paragraph.matchAll(/(\\+)(`*)|`+/g)].map(({ 0: all, 1: slashes = "", index }) => {
    const length = all.length - slashes.length;
    // A backslash escapes one backtick of an opening run; inside a span it escapes nothing.
    return { length, opening: length - (slashes.length % 2), end: index + all.length };
  });
  const closerOf = new Map<object, number | undefined>();
  const nextEnd = new Map<number, number>();
  for (const run of runs.toReversed()) {
    if (run.opening > 0) closerOf.set(run, nextEnd.get(run.opening));
    nextEnd.set(run.length, run.end);
  }
  let done = 0;
  for (const run of runs) {
    const end = closerOf.get(run);
    if (run.end <= done || end === undefined) continue;
    yield [offset + run.end - run.opening, offset + end];
    done = end;
  }
}
