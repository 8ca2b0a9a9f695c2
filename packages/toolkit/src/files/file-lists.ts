import { runInNewContext } from "node:vm";
import { count, JumpseatError, SECOND } from "@jumpseat/core";
import picomatch from "picomatch";

const MAX_OUTLINE_LINES = 400;

/** Splits a path at its slashes, dropping empty and `.` segments. */
export const pathSegments = (path: string): string[] => path.split("/").filter((name) => name !== "" && name !== ".");

/** Whether a path is in `.git`. Some file systems ignore case, and trailing dots or spaces in a name. */
export const isInGit = (path: string): boolean => pathSegments(path).some((name) => /^\.git[. ]*$/i.test(name));

/** Whether a path is absolute or contains `..`, and so may lead out of the repository. */
export const isOutside = (path: string): boolean =>
  /^(?:\/|~\/|~$|[a-z]:\/)/i.test(path) || pathSegments(path).includes("..");

/** Returns the files that match a glob, which may be relative to the repository root or to `directory`. */
export function filterByGlob(paths: string[], glob: string, directory = ""): string[] {
  const skip = pathSegments(directory).length;
  let found: string[] = [];
  const search = (): void => {
    const test = picomatch(glob.replace(/\/$/, "/**"), { dot: true, nocase: true, basename: !glob.includes("/") });
    const below = (path: string): string => pathSegments(path).slice(skip).join("/");
    found = paths.filter((path) => !path.endsWith("/") && (test(path) || (skip > 0 && test(below(path)))));
  };
  try {
    // A glob compiles to a regular expression, which can backtrack for hours. Only a `vm` timeout can interrupt that.
    runInNewContext("search()", { search }, { timeout: SECOND });
  } catch (cause) {
    throw new JumpseatError("usage", "That glob is too intricate. Use fewer wildcards.", { cause });
  }
  return found;
}

/**
 * Formats paths as an indented tree. If it is too long, the deepest levels are dropped first, so that the top-level
 * entries stay visible.
 */
export function formatFileTree(paths: string[], directory: string, depth: number): string {
  const skip = pathSegments(directory).length;
  const entries = new Map<string, { level: number; name: string; files: number }>();
  for (const path of paths) {
    const names = pathSegments(path).slice(skip);
    const isFile = !path.endsWith("/");
    let key = "";
    for (const [level, name] of names.slice(0, depth).entries()) {
      const shown = isFile && level === names.length - 1 ? name : `${name}/`;
      const entry = entries.get((key += shown)) ?? { level, name: shown, files: 0 };
      entries.set(key, entry);
      if (isFile) entry.files += 1;
    }
  }
  const all = [...entries.values()];
  const tooDeep = all.map(({ level }) => level).sort((a, b) => a - b)[MAX_OUTLINE_LINES] ?? Infinity;
  const kept = all.filter(({ level }) => level < Math.max(1, tooDeep)).slice(0, MAX_OUTLINE_LINES);
  const lines = kept.map(({ level, name, files }) => {
    return "  ".repeat(level) + name + (name.endsWith("/") && files > 0 ? ` (${count(files, "file")})` : "");
  });
  const cut = all.length - kept.length;
  if (cut > 0) lines.push(`[${count(cut, "more entry", "more entries")} not shown. Give a directory or a pattern.]`);
  return lines.join("\n");
}
