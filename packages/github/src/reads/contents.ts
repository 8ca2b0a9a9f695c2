import type { Ref } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";

/** Matches regular files only. Folders, symlinks, submodules and files over 1 MB have other response shapes. */
const fileSchema = z.object({ type: z.literal("file"), encoding: z.literal("base64"), content: z.string() });

/** Returns the SHA of a pull request's head commit. */
export async function readHead(rest: RestClient, { repo, number }: Ref): Promise<string> {
  return (await rest.get(`/repos/${repo}/pulls/${number}`, z.object({ head: z.object({ sha: z.string() }) }))).head.sha;
}

export async function readHeadAndBase(
  rest: RestClient,
  { repo, number }: Ref,
): Promise<{ commit: string; base: string }> {
  const schema = z.object({ head: z.object({ sha: z.string() }), base: z.object({ ref: z.string() }) });
  const { head, base } = await rest.get(`/repos/${repo}/pulls/${number}`, schema);
  return { commit: head.sha, base: base.ref };
}

/** Reads a text file at a commit. Returns undefined if it is missing, binary, too large or not a regular file. */
export async function readFile(
  rest: RestClient,
  repo: string,
  path: string,
  commit: string,
): Promise<string | undefined> {
  const names = path.split("/").filter(Boolean);
  // A `..` in the URL could escape the repository and reach anything that the token can read.
  if (names.some((name) => name === "." || name === "..")) return undefined;
  const url = `/repos/${repo}/contents/${names.map(encodeURIComponent).join("/")}?ref=${encodeURIComponent(commit)}`;
  const found = await rest.get(url, z.unknown()).catch((error: unknown) => {
    if (statusOf(error) !== 404) throw error;
  });
  const file = fileSchema.safeParse(found).data;
  const bytes = file && Buffer.from(file.content, "base64");
  return bytes && !bytes.includes(0) ? bytes.toString() : undefined;
}
