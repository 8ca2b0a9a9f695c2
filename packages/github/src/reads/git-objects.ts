import type { BranchTip, Tree, TreeFile } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { encodeBranch } from "./pull-status.ts";

const EMPTY_REPOSITORY = 409;
const MODES: Partial<Record<string, TreeFile["mode"]>> = { "100755": "executable", "120000": "link" };

const objectSchema = z.object({ sha: z.string() });
const treeSchema = z.object({
  truncated: z.boolean(),
  tree: z.array(
    objectSchema.extend({ path: z.string(), mode: z.string(), type: z.string(), size: z.int().optional() }),
  ),
});
const blobSchema = z.object({ encoding: z.literal("base64"), content: z.string() });

/** Takes one request, even for the default branch, whose name is not needed. */
export async function readBranchTip(rest: RestClient, repo: string, branch?: string): Promise<BranchTip | undefined> {
  try {
    const [tip] = branch
      ? [
          (await rest.get(`/repos/${repo}/git/ref/heads/${encodeBranch(branch)}`, z.object({ object: objectSchema })))
            .object,
        ]
      : await rest.get(`/repos/${repo}/commits?per_page=1`, z.array(objectSchema));
    return tip && { commit: tip.sha, isAnonymous: rest.anonymous };
  } catch (error) {
    if (statusOf(error) === EMPTY_REPOSITORY || (branch && statusOf(error) === 404)) return undefined;
    throw error;
  }
}

/** GitHub truncates a listing at 100,000 entries or 7 MB. The root and `.github` are then listed by themselves. */
export async function readTree(rest: RestClient, repo: string, commit: string): Promise<Tree> {
  const list = (id: string, query = ""): Promise<z.infer<typeof treeSchema>> =>
    rest.get(`/repos/${repo}/git/trees/${encodeURIComponent(id)}${query}`, treeSchema);

  const { tree, truncated } = await list(commit, "?recursive=1");
  const entries = new Map(tree.map((entry) => [entry.path, entry]));
  if (truncated) {
    for (const entry of (await list(commit)).tree) entries.set(entry.path, entry);
    const folder = entries.get(".github");
    const inFolder = folder?.type === "tree" ? (await list(folder.sha, "?recursive=1")).tree : [];
    for (const entry of inFolder) entries.set(`.github/${entry.path}`, entry);
  }
  const files = [...entries]
    .filter(([, { type }]) => type === "blob")
    .map(([path, { sha, size = 0, mode }]): TreeFile => ({ path, id: sha, size, mode: MODES[mode] ?? "file" }));
  return { files, isComplete: !truncated };
}

export async function readBlob(rest: RestClient, repo: string, id: string): Promise<Uint8Array> {
  const { content } = await rest.get(`/repos/${repo}/git/blobs/${encodeURIComponent(id)}`, blobSchema);
  return Buffer.from(content, "base64");
}
