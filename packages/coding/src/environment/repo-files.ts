import { posix } from "node:path";
import { decodeText, JumpseatError, type Files } from "@jumpseat/core";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import type { z } from "zod";

export const SETUP_STEPS = /^\.github\/workflows\/copilot-setup-steps\.ya?ml$/;
export const PYTHON_TEST = /(?:^|\/)(?:test(?:s|_[^/]*)?|[^/]*_test)\.py$/;

const MANIFEST =
  /^(?:package\.json|pnpm-workspace\.yaml|\.nvmrc|\.node-version|pyproject\.toml|setup\.(?:py|cfg)|tox\.ini|Cargo\.toml|(?:GNUm|M|m)akefile)$/;
const REQUIREMENTS = /requirements[^/]*(?:\/[^/]+)?\.txt$/;
/** Only the start of these is needed, which gives the version of their format. */
const LOCK_FILE = /^(?:yarn\.lock|pnpm-lock\.yaml)$/;
/** Folders whose manifests belong to someone else's code or to samples, and not to the repository's own projects. */
const NOT_OWN =
  /(?:^|\/)(?:\.[^/]+|node_modules|vendor|third[_-]?party|_*(?:examples?|samples?|demos?|fixtures?|templates?)_*|testdata)\//i;
const MAX_FILES_OF_A_KIND = 500;
const MAX_BYTES = 1024 * 1024;
const LOCK_HEADER_BYTES = 1024;

/** What detection sees of a commit: its paths, and the text of the files that it may need. */
export interface RepoFiles {
  paths: string[];
  texts: Map<string, string>;
}

export async function readRepoFiles(files: Pick<Files, "list" | "read">): Promise<RepoFiles> {
  const all = await files.list();
  const paths = all.filter((path) => !NOT_OWN.test(path)).sort((a, b) => depthOf(a) - depthOf(b));
  const named = (name: RegExp): string[] =>
    paths.filter((path) => name.test(posix.basename(path))).slice(0, MAX_FILES_OF_A_KIND);
  const texts = new Map<string, string>();
  const read = async (wanted: string[], limit: number): Promise<void> => {
    for (const path of wanted) {
      try {
        texts.set(path, decodeText((await files.read(path, limit)).bytes).replace(/\r\n?/g, "\n"));
      } catch (error) {
        // A symbolic link is not followed. `parseFile` reports a manifest that has no text.
        if (!(error instanceof JumpseatError)) throw error;
      }
    }
  };
  await Promise.all([
    read([...all.filter((path) => SETUP_STEPS.test(path) || REQUIREMENTS.test(path)), ...named(MANIFEST)], MAX_BYTES),
    read(named(PYTHON_TEST), MAX_BYTES),
    read(named(LOCK_FILE), LOCK_HEADER_BYTES),
  ]);
  return { paths, texts };
}

/** The files under a folder, with paths that are relative to it. */
export function filesIn(files: RepoFiles, folder: string): RepoFiles {
  if (folder === ".") return files;
  const isInside = (path: string): boolean => path.startsWith(`${folder}/`);
  const relative = (path: string): string => path.slice(folder.length + 1);
  return {
    paths: files.paths.filter(isInside).map(relative),
    texts: new Map([...files.texts].filter(([path]) => isInside(path)).map(([path, text]) => [relative(path), text])),
  };
}

/** The folders that hold a file with such a name, outermost first. */
export function foldersWith({ paths }: RepoFiles, name: RegExp): string[] {
  return [...new Set(paths.filter((path) => name.test(posix.basename(path))).map((path) => posix.dirname(path)))];
}

export const depthOf = (path: string): number => (path === "." ? 0 : path.split("/").length);

export class UnreadableFile extends Error {
  constructor(readonly path: string) {
    super(`${path} cannot be read`);
  }
}

/** Parses a JSON, TOML or YAML file, by its extension. Throws `UnreadableFile` if it is broken or of another shape. */
export function parseFile<T>({ texts }: RepoFiles, path: string, schema: z.ZodType<T>): T {
  const text = texts.get(path);
  if (text === undefined) throw new UnreadableFile(path);
  try {
    if (path.endsWith(".json")) return schema.parse(JSON.parse(text));
    return schema.parse(path.endsWith(".toml") ? parseToml(text) : (parseYaml(text, { logLevel: "error" }) ?? {}));
  } catch {
    throw new UnreadableFile(path);
  }
}
