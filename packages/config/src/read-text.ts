import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { decodeText, decodeUnicode, messageOf } from "@jumpseat/core";

/**
 * The result of reading one source of settings. Each problem is one line that names the source and the key and says how
 * to fix it. It never includes the value, which may be a secret.
 */
export interface ReadResult<T> {
  value?: T;
  problems: string[];
}

/** Matches text in another code page that was decoded as Windows-1252: long non-ASCII runs, or pairs of symbols. */
const NOT_WESTERN = /\P{ASCII}{4}|[^\p{ASCII}\p{L}\p{Pi}\p{Pf}\s]{2}/u;

/** Reads a settings file as text. A missing file is not an error: the result has no value and no problems. */
export function readText(path: string): ReadResult<string> {
  try {
    return decodeSettings(path, readFileSync(path));
  } catch (error) {
    if (error instanceof Error && "code" in error && error.code === "ENOENT") return { problems: [] };
    return { problems: [`${path}: cannot be read (${messageOf(error)}). Make it a file that this user may read.`] };
  }
}

/**
 * Decodes a settings file, and reports the first line that is garbled outside a comment. The file is too short to
 * detect other code pages reliably, so the user is asked to save it as UTF-8.
 */
function decodeSettings(path: string, bytes: Uint8Array): ReadResult<string> {
  const unicode = decodeUnicode(bytes);
  const value = unicode ?? decodeText(bytes);
  const garbled = unicode === undefined ? NOT_WESTERN : /\ufffd/;
  const line = value.split(/\r\n?|\n/).findIndex((text) => garbled.test(text.replace(/(?:^|\s)#.*/, "")));
  if (line < 0) return { value, problems: [] };
  return { problems: [`${path}: line ${line + 1} has characters in an unknown encoding. Save the file as UTF-8.`] };
}

/** Resolves a path against `cwd` and expands a leading `~`, which no shell has done for a path read from a file. */
export function resolvePath(cwd: string, path: string): string {
  return resolve(
    cwd,
    path.replace(/^~(?=$|[/\\])/, () => homedir()),
  );
}
