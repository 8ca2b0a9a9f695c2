import { JumpseatError } from "@jumpseat/core";
import { FrontMatter, isKnownKey, keyOf } from "./front-matter.ts";

const MAX_FRONT_MATTER_CHARACTERS = 16_000;

const DELIMITER = /^-{3,}$/;
const FENCE = /^(`{3,}|~{3,}(?!~))([^`]*)$/;
/** The languages that Copilot names when it writes a whole file inside a code fence. */
const FILE_LANGUAGES = /^(?:markdown|md|instructions|prompt|chatagent|chatmode|skill)$/i;

export interface Document {
  frontMatter: FrontMatter;
  body: string;
}

/** Splits a Markdown file into its front matter, which may be absent, and its body. */
export function parseDocument(text: string): Document {
  const { header, body } = splitDocument(text);
  if (header.join("\n").length > MAX_FRONT_MATTER_CHARACTERS) {
    const limit = MAX_FRONT_MATTER_CHARACTERS.toLocaleString("en");
    throw new JumpseatError("too_large", `Its front matter is over ${limit} characters.`);
  }
  return { frontMatter: new FrontMatter(header), body };
}

export function splitDocument(text: string): { header: string[]; body: string } {
  const lines = unwrap(toLines(text));
  const start = headerStart(lines);
  if (start === undefined) return { header: [], body: lines.join("\n").trim() };
  const rest = lines.slice(start);
  const close = rest.findIndex((line) => DELIMITER.test(line.trimEnd()) || line.trimEnd() === "...");
  const length = headerLength(close < 0 ? rest : rest.slice(0, close));
  const isClosed = close >= 0 && !startsBody(rest.slice(length, close), length > 0);
  if (!isClosed && length === 0) return { header: [], body: lines.join("\n").trim() };
  const body = rest.slice(isClosed ? close + 1 : length);
  if (!isClosed && DELIMITER.test(body[0]?.trim() ?? "")) body.shift();
  return { header: rest.slice(0, isClosed ? close : length), body: body.join("\n").trim() };
}

/** For each line, whether a code fence is open after it. */
export function openFences(lines: string[]): boolean[] {
  let open: string | undefined;
  return lines.map((line) => {
    const [, marker, language] = FENCE.exec(line.trim()) ?? [];
    if (open === undefined) open = marker;
    else if (marker?.startsWith(open) && !language) open = undefined;
    return open !== undefined;
  });
}

/** `trim` also removes byte order marks, and some tools end a file with Ctrl-Z. */
const toLines = (text: string): string[] =>
  text
    .replaceAll("\x1a", "")
    .trim()
    .split(/\r{0,2}\n|\r/);

/** Removes a code fence around the whole file or around its front matter, as left by pasting from a chat. */
function unwrap(lines: string[]): string[] {
  const [, marker, language = ""] = FENCE.exec(lines[0]?.trim() ?? "") ?? [];
  if (!marker) return lines;
  const inner = toLines(lines.slice(1).join("\n"));
  const hasHeader = headerStart(inner) !== undefined;
  if (!hasHeader && !FILE_LANGUAGES.test(language.trim())) return lines;
  const end = inner.findIndex((line) => line.trim() === marker);
  if (hasHeader && inner.slice(0, end).filter((line) => DELIMITER.test(line.trim())).length === 2) {
    if (end > 0 && DELIMITER.test(inner[end - 1]?.trim() ?? "")) return inner.filter((_, at) => at !== end);
  }
  const isWrapped = inner.at(-1)?.trim() === marker && !openFences(inner).at(-2);
  // A file that only starts with an example has its first fence closed before any other is opened.
  const startsWithExample = end < inner.length - 1 && inner.findIndex((line) => FENCE.test(line.trim())) === end;
  if (isWrapped && (hasHeader || !startsWithExample)) return inner.slice(0, -1);
  return hasHeader ? inner : lines;
}

/** The index of the first line of the front matter, which may follow comments or a heading, or lack its opening line. */
function headerStart(lines: string[]): number | undefined {
  let inComment = false;
  const first = lines.findIndex((line) => {
    const isSkipped = inComment || line.startsWith("<!--") || line.trim() === "";
    inComment = (inComment || line.startsWith("<!--")) && !line.includes("-->");
    return !isSkipped;
  });
  const line = lines[first] ?? "";
  if (DELIMITER.test(line.trim())) return first + 1;
  if (line.startsWith("#")) {
    // Under a heading, `---` is a rule unless a key follows it.
    const next = lines.findIndex((each, at) => at > first && each.trim() !== "" && !each.startsWith("#"));
    return DELIMITER.test(lines[next]?.trim() ?? "") && startsKnownKey(lines[next + 1] ?? "") ? next + 1 : undefined;
  }
  if (!startsKnownKey(line)) return undefined;
  const rest = lines.slice(first);
  return DELIMITER.test(rest[headerLength(rest)]?.trim() ?? "") ? first : undefined;
}

/** How many lines at the start read as keys and their values. */
function headerLength(lines: string[]): number {
  let length = 0;
  let takesItems = false;
  for (const [at, line] of lines.entries()) {
    const text = line.trim();
    if (text === "" || line.startsWith("#")) continue;
    const isAdjacent = at === length;
    const isIndented = /^\s/.test(line);
    if (DELIMITER.test(text) && !(isIndented && takesItems)) break;
    // After a gap, "Note: be brief" is the body's first sentence.
    const isKey =
      startsKnownKey(text) || (keyOf(text) !== undefined && (/^[a-z]/.test(text) || (isAdjacent && at > 0)));
    const continues = isIndented ? isAdjacent || takesItems : isAdjacent && takesItems && /^[-[\]}'"]/.test(text);
    if (!isKey && !(length > 0 && continues)) break;
    if (isKey && (!isIndented || length === 0)) takesItems = /(?:[:[,]|[|>][+-]?)(?: {1,8}#|$)/.test(text);
    length = at + 1;
  }
  return length;
}

const startsKnownKey = (line: string): boolean => !/^\s/.test(line) && isKnownKey(keyOf(line));

/**
 * Whether the lines between the last key and the next `---` are text, rather than comments or a wrapped value. If they
 * are, the closing line is missing and that `---` is a rule in the body.
 */
function startsBody(lines: string[], followsKey: boolean): boolean {
  if (lines.some((line) => FENCE.test(line))) return true;
  if (lines.some((line) => isKnownKey(keyOf(line.trim())))) return false;
  const first = lines.findIndex((line) => /^[^\s#{}]/.test(line));
  if (first < 0) return false;
  return !followsKey || first > 0 || lines.slice(0, -1).some((line) => line.trim() === "");
}
