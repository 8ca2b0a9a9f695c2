import { posix } from "node:path";
import type { Tree, TreeFile } from "@jumpseat/core";
import { customizationKind } from "./formats/index.ts";

const MAX_FILES = 2000;
const MAX_LINKS = 20;
const MAX_LINK_BYTES = 1024;

/** The part of a commit's tree that customizes Copilot. A file whose mode is still `link` could not be followed. */
export type Listing = Tree;

/** Picks out the customizations and the files in the skills' folders, and follows symbolic links within the commit. */
export async function selectFiles(tree: Tree, readBlob: (id: string) => Promise<Uint8Array>): Promise<Listing> {
  const links = tree.files.filter(
    ({ mode, size, path }) => mode === "link" && size <= MAX_LINK_BYTES && mayLeadToOne(path),
  );
  // Links with the same target text share a blob, as does every `CLAUDE.md` that points to the `AGENTS.md` beside it.
  const ids = [...new Set(links.map(({ id }) => id))].slice(0, MAX_LINKS);
  const targets = new Map(
    await Promise.all(ids.map(async (id) => [id, Buffer.from(await readBlob(id)).toString()] as const)),
  );
  const regular = new Map(tree.files.filter(({ mode }) => mode !== "link").map((file) => [file.path, file]));
  const files = tree.files.flatMap((file) => {
    const target = file.mode === "link" ? targets.get(file.id) : undefined;
    return target === undefined ? file : follow(file, target, regular);
  });

  const main = files.filter(({ path }) => customizationKind(path));
  const skills = new Set(main.flatMap(({ path }) => (customizationKind(path) === "skill" ? posix.dirname(path) : [])));
  const resources = files.filter(
    ({ path }) => !customizationKind(path) && foldersAbove(path).some((folder) => skills.has(folder)),
  );
  const selected = [...main.sort(outermostFirst), ...resources];
  return { files: selected.slice(0, MAX_FILES), isComplete: tree.isComplete && selected.length <= MAX_FILES };
}

function mayLeadToOne(path: string): boolean {
  return (
    customizationKind(path) !== undefined ||
    /^\.github(?:$|\/(?:instructions|prompts|agents|skills)(?:$|\/))/i.test(path)
  );
}

/** The regular files that a link makes visible, under the link's path. Just the link if there are none. */
function follow(link: TreeFile, target: string, regular: Map<string, TreeFile>): TreeFile[] {
  if (target.startsWith("/")) return [link];
  const resolved = posix.join(posix.dirname(link.path), target).replace(/\/$/, "");
  const exact = regular.get(resolved);
  if (exact || customizationKind(link.path)) return [{ ...(exact ?? link), path: link.path }];
  const folder = `${resolved}/`;
  const reached = [...regular.values()]
    .filter(({ path }) => path.startsWith(folder))
    .map((file) => ({ ...file, path: link.path + file.path.slice(resolved.length) }));
  return reached.length > 0 ? reached : [link];
}

function foldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

function outermostFirst(a: TreeFile, b: TreeFile): number {
  const depth = ({ path }: TreeFile): number => (path.startsWith(".github/") ? 0 : foldersAbove(path).length);
  return depth(a) - depth(b);
}
