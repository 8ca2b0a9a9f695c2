export interface ListItem {
  /** The item's number as typed. Absent for a bullet. */
  label?: number;
  text: string;
}

interface ParsedList {
  before: string;
  items: ListItem[];
  after: string;
}

const NUMBERED = /^([ \t]*)\(?(\d{1,4})(?:[.):](?:[ \t]+|(?=[\p{L}`]))|\uFE0F?\u20E3[ \t]*)/u;
const BULLETED = /^([ \t]*)(?:[-*+–—][ \t]+|[•◦▪‣●○·][\uFE0E\uFE0F]?[ \t]*)(?:\[[ xX]\] )?/u;
const RULES = /\b(?:constraints?|rules?|notes?|requirements?|guidelines?|remember)\b/i;
/** Matches a heading, such as "Constraints" or "To reproduce", whose list is not a plan even if it names paths. */
const NOT_WORK = /(?:(?:^|\n|\. )[#*_ ]*(?:constraints?|rules?|notes?|guidelines?)|to reproduce)[*_:]*$/i;

/**
 * Finds the list in a chat message, and returns its items and the text around it. This does not use `marked`, because
 * people type lists that are not Markdown: all on one line ("1. a 2. b"), or marked with `•`, `(1)`, `1:` or keycap
 * emoji. Dependencies also refer to each item's number as typed, which Markdown treats as insignificant.
 */
export function splitList(message: string): ParsedList | undefined {
  const text = message.replace(/\r\n?|[\u2028\u2029]/g, "\n").replace(/[^\S\n\t]/g, " ");
  const lines = text.split("\n");
  const numbered = splitByLines(lines, NUMBERED);
  const bulleted = splitByLines(lines, BULLETED);
  const lists = [numbered, splitInlineNumbers(text), bulleted, splitInlineBullets(text)];
  const list = lists.find((list) => list && list.items.length > 1) ?? numbered ?? bulleted;
  return NOT_WORK.test(list?.before.trim().slice(-100) ?? "") ? undefined : list;
}

function splitByLines(lines: string[], marker: RegExp): ParsedList | undefined {
  let fenced = false;
  const marks = lines.flatMap((line, at) => {
    if (/^\s*```[^`]*$/.test(line)) fenced = !fenced;
    const match = fenced ? null : marker.exec(line);
    if (!match) return [];
    const label = match[2] === undefined ? undefined : Number(match[2]);
    return [{ at, label, indent: match[1]?.length ?? 0, rest: line.slice(match[0].length) }];
  });
  // The message was trimmed, so its first item may have lost one space of the indent that the others have.
  const indent = marks[0]?.indent ?? 0;
  const outer = marks.filter((mark) => mark.indent <= indent + 1);
  const heading = (at: number): string | undefined => {
    const [previous, mark] = [outer[at - 1], outer[at]];
    if (!previous || !mark || (mark.label ?? 0) > (previous.label ?? 0)) return undefined;
    return lines.slice(previous.at + 1, mark.at).find((line) => /^\S/.test(line) && /:[*_]{0,2}$/.test(line.trim()));
  };
  const second = outer.findIndex((_, at) => heading(at) !== undefined);
  // A second list is accepted only if its heading marks it as rules. Otherwise it may be more work, which is left to
  // the planner.
  if (second > 0 && !RULES.test(heading(second) ?? "")) return undefined;
  const own = second > 0 ? outer.slice(0, second) : outer;
  const [first, last] = [own[0], own.at(-1)];
  if (!first || !last) return undefined;
  const past = lines.findIndex((line, at) => at > last.at && !/^\s+\S/.test(line) && !BULLETED.test(line));
  const end = past < 0 ? lines.length : past;
  return {
    before: lines.slice(0, first.at).join("\n"),
    items: own.map(({ at, label, rest }, index) => ({
      label,
      text: [rest, ...lines.slice(at + 1, own[index + 1]?.at ?? end)].join("\n"),
    })),
    after: lines.slice(end).join("\n"),
  };
}

interface InlineMarker {
  start: number;
  end: number;
  label?: number;
}

/**
 * Splits a numbered list that may be on a single line. A number counts as a marker only if it continues the sequence
 * from 1 in the same style, which rules out the `2)` in `(depends on 2)`.
 */
function splitInlineNumbers(text: string): ParsedList | undefined {
  const marks: InlineMarker[] = [];
  let style: string | undefined;
  let depth = 0;
  for (const match of text.matchAll(/(?<!\S)(\(?)(\d{1,4})([.)])(?=\s)|[()]/g)) {
    const [whole, open, digits, close] = match;
    if (whole === "(") depth += 1;
    else if (whole === ")" || (depth > 0 && !open && close === ")")) depth = Math.max(0, depth - 1);
    else if (style === undefined || style === `${open}${close}`) {
      const mark = { start: match.index, end: match.index + whole.length, label: Number(digits) };
      const previous = marks.at(-1);
      // In `after 2. 2. Next`, the first `2.` only ends a sentence.
      if (previous?.label === mark.label && text.slice(previous.end, mark.start).trim() === "") marks.pop();
      if (mark.label !== marks.length + 1) continue;
      marks.push(mark);
      style = `${open}${close}`;
    }
  }
  return splitAtMarkers(text, marks);
}

/**
 * Splits a bulleted list on a single line. Dashes count as bullets only if the first starts the message or follows a
 * colon.
 */
function splitInlineBullets(text: string): ParsedList | undefined {
  const dash = /(?:^|: )([-*]) /.exec(text)?.[1];
  if (dash && text.includes("\n")) return undefined;
  const bullet = text.includes("•") ? "•" : dash;
  const found = [...text.matchAll(/•|(?<!\S)[-*](?= )/g)].filter(([mark]) => mark === bullet);
  return splitAtMarkers(
    text,
    found.map(({ index }) => ({ start: index, end: index + 1 })),
  );
}

function splitAtMarkers(text: string, marks: InlineMarker[]): ParsedList | undefined {
  const [first, last] = [marks[0], marks.at(-1)];
  if (!first || !last || first === last) return undefined;
  // The last item ends with its line, or where a new sentence follows its dependencies.
  const stop = /\n|(?<=\((?:depends|after)[^()]{1,60}\)\.?) (?=\p{Lu})/u.exec(text.slice(last.end));
  const finish = stop ? last.end + stop.index : text.length;
  return {
    before: text.slice(0, first.start),
    items: marks.map(({ label, end }, at) => ({ label, text: text.slice(end, marks[at + 1]?.start ?? finish) })),
    after: text.slice(finish),
  };
}
