import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { decodeText, decodeUnicode, messageOf } from "@jumpseat/core";

/** What one source gave. Each problem is a line that names the source, the key and the cure, and never a value. */
export interface ReadResult<T> {
  value?: T;
  problems: string[];
}

/** What another code page looks like when it is read as Windows-1252: long runs of accents, or pairs of signs. */
const NOT_WESTERN = /\P{ASCII}{4}|[^\p{ASCII}\p{L}\p{Pi}\p{Pf}\s]{2}/u;

/** A file that does not exist gives neither a value nor a problem. */
export function readText(path: string): ReadResult<string> {
  try {
    return decodeSettings(path, readFileSync(path));
  } catch (error) {
    if (error instanceof Error && "code" in error && error.code === "ENOENT") return { problems: [] };
    return { problems: [`${path}: cannot be read (${messageOf(error)}). Make it a file that this user may read.`] };
  }
}

/** A comment may be garbled. A setting may not, and other code pages cannot be told apart in a few words. */
function decodeSettings(path: string, bytes: Uint8Array): ReadResult<string> {
  const unicode = decodeUnicode(bytes);
  const value = unicode ?? decodeText(bytes);
  const garbled = unicode === undefined ? NOT_WESTERN : /\ufffd/;
  const line = value.split(/\r\n?|\n/).findIndex((text) => garbled.test(text.replace(/(?:^|\s)#.*/, "")));
  if (line < 0) return { value, problems: [] };
  return { problems: [`${path}: line ${line + 1} has characters in an unknown encoding. Save the file as UTF-8.`] };
}

/** No shell has expanded `~` in a path that comes from a file. */
export function resolvePath(cwd: string, path: string): string {
  return resolve(
    cwd,
    path.replace(/^~(?=$|[/\\])/, () => homedir()),
  );
}
