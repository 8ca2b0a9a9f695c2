/**
 * The globs of `applyTo`. A library would compile them to regular expressions, which can backtrack for hours. This
 * matcher's work is at most the glob's length times the path's.
 */
import { clip, inlineCode, JumpseatError } from "@jumpseat/core";
import { pathSegments } from "../../files/file-lists.ts";
import { splitOutsideBrackets } from "./lists.ts";

const MAX_GLOB_CHARACTERS = 500;
/** Counted after braces are expanded. */
const MAX_GLOBS = 200;
/** Of one call to `matchesAny`. It is a fraction of a second. */
const MAX_COMPARISONS = 10_000_000;

const CHARACTER = /\[[!^]?[^\]]+\]|[^]/gu;

interface Glob {
  /** `**`, or the characters, classes and wildcards of a name. */
  segments: ("**" | string[])[];
  /** Texts that every matching path contains, which rule out most paths cheaply. */
  literals: string[];
  /** The text that every matching path ends with. */
  suffix: string;
}

/** Throws if the globs are malformed or past the limits. */
export function checkGlobs(globs: string[]): void {
  expandAll(globs);
}

export const matchesEverything = (glob: string): boolean => /^(?:\.?\/)?(?:\*\*\/)?\*\*?$/.test(glob);

/**
 * Whether a path matches one of the globs, and none of those that start with `!`. Letter case is ignored. A glob
 * without a slash matches at any depth, as in VS Code, and any other starts at the root, as on GitHub. A path that
 * ends with a slash is a folder, which also matches a glob that names it, its parent or something in it.
 *
 * If the comparisons run out, the answer is true: needless instructions do less harm than missing ones.
 */
export function matchesAny(globs: string[], paths: string[]): boolean {
  const expanded = expandAll(globs);
  const excluded = expanded.filter((glob) => glob.startsWith("!")).map((glob) => compile(glob.slice(1)));
  const included = expanded.filter((glob) => !glob.startsWith("!")).map(compile);
  if (included.length === 0 && excluded.length > 0) included.push(compile("**"));

  let comparisons = 0;
  const spend = (cost: number): boolean => (comparisons += cost) < MAX_COMPARISONS;
  const matchesName = (segment: string | string[], name: string): boolean => {
    if (typeof segment === "string" || !spend(segment.length + name.length)) return false;
    const matches = (token: string, character: string): boolean =>
      spend(token.length) && matchesCharacter(token, character);
    // A folder may really be called `[id]`.
    return segment.join("") === name || matchesSequence(segment, Array.from(name), "*", matches);
  };

  return paths.some((path) => {
    const lower = path.toLowerCase();
    const matches = ({ segments, literals, suffix }: Glob): boolean =>
      lower.endsWith(suffix) &&
      literals.every((literal) => lower.includes(literal) && spend(1)) &&
      matchesSequence(segments, pathSegments(lower), "**", matchesName);
    const leadsInto = ({ segments }: Glob): boolean => {
      const names = pathSegments(lower);
      const fixed = segments.includes("**") ? segments.slice(0, segments.indexOf("**")) : segments;
      if (fixed.length === 0 || (fixed.length === segments.length && fixed.length <= names.length)) return false;
      return names.slice(0, fixed.length).every((name, at) => matchesName(fixed[at] ?? [], name));
    };
    const isIncluded = included.some(matches) || (path.endsWith("/") && included.some(leadsInto));
    return (isIncluded && !excluded.some(matches)) || comparisons >= MAX_COMPARISONS;
  });
}

function compile(glob: string): Glob {
  const text = glob.toLowerCase().replaceAll("\\", "/");
  // People write `src/**.ts` for `src/**/*.ts`.
  const names = pathSegments(text).flatMap((name) => (/^\*\*[^*]/.test(name) ? ["**", name.slice(1)] : [name]));
  if (!text.slice(0, -1).includes("/")) names.unshift("**");
  // A plain name may be a folder's.
  if (text.endsWith("/") || !/[*?]/.test(names.at(-1) ?? "")) names.push("**");
  return {
    segments: names.map((name) => (name === "**" ? name : (name.match(CHARACTER) ?? []))),
    literals: [...new Set(names.flatMap((name) => name.split(/\[[^\]]+\]|[*?]/)))].filter(Boolean),
    suffix:
      names
        .at(-1)
        ?.split(/[*?\]]/)
        .at(-1) ?? "",
  };
}

/** Wildcard matching that returns only to the latest `star`, which is enough because a star matches anything. */
function matchesSequence<Token>(
  tokens: Token[],
  items: string[],
  star: Token,
  matches: (token: Token, item: string) => boolean,
): boolean {
  let next = 0;
  let retry: { next: number; at: number } | undefined;
  for (let at = 0; at < items.length;) {
    const token = tokens[next];
    if (token === star) retry = { next: ++next, at };
    else if (token !== undefined && matches(token, items[at] ?? "")) {
      next += 1;
      at += 1;
    } else if (retry) {
      next = retry.next;
      at = ++retry.at;
    } else return false;
  }
  return tokens.slice(next).every((token) => token === star);
}

function matchesCharacter(token: string, character: string): boolean {
  if (token === "?" || token === character) return true;
  if (!token.startsWith("[") || token.length === 1) return false;
  const isNegated = /^\[[!^]/.test(token);
  const ranges = [...token.slice(isNegated ? 2 : 1, -1).matchAll(/([^])(?:-([^]))?/gu)];
  return isNegated !== ranges.some(([, from = "", to = from]) => from <= character && character <= to);
}

function expandAll(globs: string[]): string[] {
  const expanded: string[] = [];
  for (const glob of globs) {
    if (glob.length > MAX_GLOB_CHARACTERS) throw refusal(glob, `is over ${MAX_GLOB_CHARACTERS} characters`);
    const pending = [glob];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      const open = next.indexOf("{");
      const close = closingBrace(next, open);
      if (open >= 0 && close < 0) throw refusal(glob, "has a `{` that is not closed");
      const [before, after] = [next.slice(0, open), next.slice(close + 1)];
      if (open < 0) expanded.push(next);
      else pending.push(...splitOutsideBrackets(next.slice(open + 1, close)).map((one) => before + one.trim() + after));
      if (expanded.length + pending.length > MAX_GLOBS) {
        throw new JumpseatError("too_large", `Its \`applyTo\` has over ${MAX_GLOBS} globs, once braces are expanded.`);
      }
    }
  }
  return expanded;
}

function closingBrace(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at >= 0 && at < text.length; at++) {
    if (text[at] === "{") depth += 1;
    else if (text[at] === "}" && --depth === 0) return at;
  }
  return -1;
}

const refusal = (glob: string, problem: string): JumpseatError =>
  new JumpseatError("usage", `In its \`applyTo\`, ${inlineCode(clip(glob, 60))} ${problem}.`);
