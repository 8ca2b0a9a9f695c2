import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { decodeText, messageOf } from "@jumpseat/core";

/** What one source gave. Each problem is a line that names the source, the key and the cure, and never a value. */
export interface Reading<T> {
  value?: T;
  problems: string[];
}

/** A file that does not exist gives neither a value nor a problem. */
export function readText(path: string): Reading<string> {
  try {
    return { value: decodeText(readFileSync(path)), problems: [] };
  } catch (error) {
    if (error instanceof Error && "code" in error && error.code === "ENOENT") return { problems: [] };
    return { problems: [`${path}: cannot be read (${messageOf(error)}). Make it a file that this user may read.`] };
  }
}

/** No shell has expanded `~` in a path that comes from a file. */
export function resolvePath(cwd: string, path: string): string {
  return resolve(
    cwd,
    path.replace(/^~(?=$|[/\\])/, () => homedir()),
  );
}
