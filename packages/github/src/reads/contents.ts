import type { Ref } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";

/** A folder, a link, a submodule and a file of over 1 MB each come in another shape. */
const fileSchema = z.object({ type: z.literal("file"), encoding: z.literal("base64"), content: z.string() });

export async function readHead(rest: RestClient, { repo, number }: Ref): Promise<string> {
  return (await rest.get(`/repos/${repo}/pulls/${number}`, z.object({ head: z.object({ sha: z.string() }) }))).head.sha;
}

export async function readFile(
  rest: RestClient,
  repo: string,
  path: string,
  commit: string,
): Promise<string | undefined> {
  const names = path.split("/").filter(Boolean);
  // A URL's `..` would lead out of the repository, to wherever the token may read.
  if (names.some((name) => name === "." || name === "..")) return undefined;
  const url = `/repos/${repo}/contents/${names.map(encodeURIComponent).join("/")}?ref=${encodeURIComponent(commit)}`;
  const found = await rest.get(url, z.unknown()).catch((error: unknown) => {
    if (statusOf(error) !== 404) throw error;
  });
  const file = fileSchema.safeParse(found).data;
  const bytes = file && Buffer.from(file.content, "base64");
  return bytes && !bytes.includes(0) ? bytes.toString() : undefined;
}
