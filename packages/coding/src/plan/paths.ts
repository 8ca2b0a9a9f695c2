import { isInGit, pathSegments } from "@jumpseat/toolkit";

/** A wildcard for any sequence: `*` among the characters of a name, or `**` among the segments of a path. */
const ANY = Symbol("any");
type WildcardSequence<T> = (T | typeof ANY)[];
type PathPattern = WildcardSequence<WildcardSequence<string>>;

/**
 * Whether one of `paths` covers `file`. Only `*` and `**` are wildcards, so `app/[id].tsx` and `app/(shop)` are literal
 * names.
 */
export function owns(paths: string[], file: string): boolean {
  const names = pathSegments(file);
  if (names.length === 0 || names.includes("..") || file.startsWith("/") || isInGit(file)) return false;
  const exact = names.map((name) => name.split(""));
  return paths.some((path) => path !== "" && patternsIntersect(patternOf(path), exact));
}

/** Returns a path from each list that could cover the same file, if any. It ignores case, as some file systems do. */
export function overlap(ours: string[], theirs: string[]): [string, string] | undefined {
  const others = theirs.map((path) => ({ path, pattern: patternOf(path.toLowerCase()) }));
  for (const path of ours) {
    const pattern = patternOf(path.toLowerCase());
    const other = others.find((other) => patternsIntersect(pattern, other.pattern));
    if (other) return [path, other.path];
  }
  return undefined;
}

function patternOf(path: string): PathPattern {
  const names = pathSegments(path);
  const pattern: PathPattern = names.map((name) =>
    name === "**" ? ANY : name.split("").map((c) => (c === "*" ? ANY : c)),
  );
  // A pattern like `*.ts` matches only files. If it covered folders too, it would overlap `**/*.css` at `a.ts/b.css`.
  const last = names.at(-1) ?? "";
  const filesOnly = last.includes("*") && last.includes(".") && !path.endsWith("/");
  return filesOnly ? pattern : [...pattern, ANY];
}

function patternsIntersect(a: PathPattern, b: PathPattern): boolean {
  return sequencesIntersect(a, b, (ours, theirs) => sequencesIntersect(ours, theirs, (x, y) => x === y));
}

/**
 * Whether some sequence matches both patterns. It uses dynamic programming, because a regular expression built from a
 * glob can backtrack for hours.
 */
function sequencesIntersect<T>(
  a: WildcardSequence<T>,
  b: WildcardSequence<T>,
  agree: (x: T, y: T) => boolean,
): boolean {
  let row = [true];
  for (let i = 0; row.length > 0; i++) {
    const next: boolean[] = [];
    const x = a[i];
    for (let j = 0; j < row.length; j++) {
      if (!row[j]) continue;
      const y = b[j];
      if (x === ANY || y === ANY) {
        if (x !== undefined) next[j] = true;
        if (y !== undefined) row[j + 1] = true;
      } else if (x === undefined && y === undefined) return true;
      else if (x !== undefined && y !== undefined && agree(x, y)) next[j + 1] = true;
    }
    row = next;
  }
  return false;
}
