import type { Issue } from "@jumpseat/core";
import { termsOf } from "./terms.ts";

type IssueMetadata = Pick<Issue, "number" | "title" | "state" | "labels" | "createdAt" | "updatedAt">;

/**
 * What ranking needs to know about one issue. It does not depend on other issues, so it can be computed once and
 * stored.
 */
export interface IssueDigest extends IssueMetadata {
  /** One string for each distinct indexed line of the body: its terms, separated by spaces. */
  lines: string[];
}

// These bound the time and the memory that one issue can take.
const MAX_CHARACTERS = 65_536;
const MAX_LINE_CHARACTERS = 2000;
const MAX_LINES_READ = 2000;
const MAX_TERMS = 500;
export const MAX_LINES = 200;

/**
 * Matches a stack frame. The alternatives cover, in order: the JVM, JavaScript and .NET; Python; gdb and PHP; Rust; Go
 * and Ruby.
 */
const FRAME =
  /^(?:at \S.*(?:\)|:\d+|:line \d+|\])$|at [\w$.]+\(|File ".*", line \d|#\d+ +(?:0x|\/)|\d+: +(?:0x|\S+::)|(?:from )?\S+\.(?:go|rb):\d)/;
/**
 * Lines kept at each end of a stack trace. Which end shows the error depends on the language; the middle is mostly
 * framework code.
 */
const END_LINES = 3;
/**
 * Matches HTML comments and unticked checkboxes. An unclosed comment matches too, which keeps matching linear in time.
 */
const TEMPLATE_TEXT = /<!--[^]*?(?:-->|$(?![^]))|^[ \t]*[-*] \[ \].*/gm;

/** Reduces an issue to its metadata and the search terms of its body. */
export function digestOf(issue: IssueMetadata & Pick<Issue, "body">): IssueDigest {
  const { number, title, state, labels, createdAt, updatedAt, body } = issue;
  const lines = new Set<string>();
  let termsLeft = MAX_TERMS;
  for (const line of linesOf(body)) {
    const terms = termsOf(line).slice(0, termsLeft);
    const joined = terms.join(" ");
    if (!joined || lines.has(joined)) continue;
    lines.add(joined);
    termsLeft -= terms.length;
    if (termsLeft === 0 || lines.size === MAX_LINES) break;
  }
  return { number, title, state, labels, createdAt, updatedAt, lines: [...lines] };
}

function linesOf(body: string): string[] {
  const lines = body
    .slice(0, MAX_CHARACTERS)
    .replace(TEMPLATE_TEXT, (found) => (found.startsWith("<!--") && !found.endsWith("-->") ? found : ""))
    .split(/[\r\n]+/, MAX_LINES_READ)
    .map((line) => line.trim().slice(0, MAX_LINE_CHARACTERS))
    .filter(Boolean);
  const frames = lines.map((line) => FRAME.test(line));
  // Python and Go give each frame a second line.
  const traced = frames.map((frame, at) => frame || (frames[at - 1] && frames[at + 1]));
  const isDeep = (at: number): boolean =>
    at >= END_LINES && at + END_LINES < lines.length && traced.slice(at - END_LINES, at + END_LINES + 1).every(Boolean);
  return lines.filter((_, at) => !isDeep(at));
}
