import { namesOf } from "../../shared/file-lists.ts";

/** Stands for any run of items: `*` among the characters of a name, `**` among the names of a path. */
const ANY = Symbol("any");
type Run<T> = (T | typeof ANY)[];
type Pattern = Run<Run<string>>;

/** Some file systems ignore case, and dots or spaces at the end of a name. */
export const isInGit = (path: string): boolean => namesOf(path).some((name) => /^\.git[. ]*$/i.test(name));

export const isOutside = (path: string): boolean =>
  /^(?:\/|~\/|~$|[a-z]:\/)/i.test(path) || namesOf(path).includes("..");

/** Only `*` and `**` are wild, so `app/[id].tsx` and `app/(shop)` are plain names. */
export function owns(paths: string[], file: string): boolean {
  const names = namesOf(file);
  if (names.length === 0 || names.includes("..") || file.startsWith("/") || isInGit(file)) return false;
  const exact = names.map((name) => name.split(""));
  return paths.some((path) => path !== "" && patternsMeet(patternOf(path), exact));
}

/** A path from each side that could own the same file. Case is ignored, as some file systems ignore it. */
export function overlap(ours: string[], theirs: string[]): [string, string] | undefined {
  const others = theirs.map((path) => ({ path, pattern: patternOf(path.toLowerCase()) }));
  for (const path of ours) {
    const pattern = patternOf(path.toLowerCase());
    const other = others.find((other) => patternsMeet(pattern, other.pattern));
    if (other) return [path, other.path];
  }
  return undefined;
}

function patternOf(path: string): Pattern {
  const names = namesOf(path);
  const pattern: Pattern = names.map((name) =>
    name === "**" ? ANY : name.split("").map((c) => (c === "*" ? ANY : c)),
  );
  // `*.ts` means files. Were it to own folders too, it would overlap `**/*.css` at `a.ts/b.css`.
  const last = names.at(-1) ?? "";
  const filesOnly = last.includes("*") && last.includes(".") && !path.endsWith("/");
  return filesOnly ? pattern : [...pattern, ANY];
}

function patternsMeet(a: Pattern, b: Pattern): boolean {
  return meet(a, b, (ours, theirs) => meet(ours, theirs, (x, y) => x === y));
}

/** Whether any sequence fits both runs. A table, since a regular expression made from a glob can backtrack for hours. */
function meet<T>(a: Run<T>, b: Run<T>, agree: (x: T, y: T) => boolean): boolean {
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
