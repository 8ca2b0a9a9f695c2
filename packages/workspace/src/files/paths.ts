import { constants } from "node:fs";
import { lstat, open } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { clip, inlineCode, JumpseatError, type Files } from "@jumpseat/core";

export const isGitName = (name: string): boolean => name.toLowerCase() === ".git";

const formatPath = (path: string): string => inlineCode(clip(path, 200));

/** Splits a relative path into segments. Throws if it is absolute, contains `..` or a NUL, or enters `.git`. */
export function splitSafePath(path: string): string[] {
  const names = path.split("/").filter((name) => name !== "" && name !== ".");
  if (path.startsWith("/") || path.includes("\0") || names.includes("..")) {
    throw new JumpseatError(
      "forbidden",
      `${formatPath(path)} is out of bounds. Give a path from the top, without \`..\`.`,
    );
  }
  if (names.some(isGitName)) throw new JumpseatError("forbidden", "Nothing in `.git` can be read.");
  return names;
}

/**
 * Returns the absolute path of an existing file or folder. It checks one segment at a time, so a symlink is rejected
 * before the error could reveal anything about its target.
 */
export async function resolveWithoutLinks(root: string, names: string[], kind: "file" | "folder"): Promise<string> {
  let found = await lstat(root);
  for (const depth of names.keys()) {
    const path = names.slice(0, depth + 1).join("/");
    found = await lstat(join(root, path)).catch((cause: unknown) => {
      throw new JumpseatError("not_found", `There is no ${kind} ${formatPath(names.join("/"))}.`, { cause });
    });
    if (found.isSymbolicLink()) {
      throw new JumpseatError("forbidden", `${formatPath(path)} is a symbolic link, and links are not followed.`);
    }
  }
  if (kind === "file" ? found.isFile() : found.isDirectory()) return join(root, ...names);
  throw new JumpseatError("usage", `${formatPath(names.join("/") || ".")} is not a ${kind}.`);
}

/** Reads a file's first `limit` bytes, and its full size. */
export async function readStart(root: string, names: string[], limit: number): ReturnType<Files["read"]> {
  const path = await resolveWithoutLinks(root, names, "file");
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW).catch((cause: unknown) => {
    throw new JumpseatError("forbidden", `${formatPath(names.join("/"))} cannot be opened.`, { cause });
  });
  try {
    const { size } = await file.stat();
    const bytes = limit > 0 ? await buffer(file.createReadStream({ end: limit - 1, autoClose: false })) : Buffer.of();
    return { bytes, size };
  } finally {
    await file.close();
  }
}
