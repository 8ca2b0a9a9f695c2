/** Decides whether what `setup` made on one commit is also what it would make on another. Paths are raw. */

import { sha256 } from "@jumpseat/core";
import { z } from "zod";
import { foldersOf } from "../../files/scan.ts";

/** Manifests, lock files and tool settings. They count even if `setup` did not read them. */
const MANIFEST =
  /(?:^|\/)(?:package\.json|[^/]*[.-]lock(?:b|file|\.json|\.yaml|\.toml)?|npm-shrinkwrap\.json|pnpm-workspace\.yaml|\.(?:npmrc|yarnrc|yarnrc\.yml|nvmrc|tool-versions)|pyproject\.toml|setup\.(?:py|cfg)|[^/]*requirements[^/]*\.txt|go\.(?:mod|sum|work)|Cargo\.toml|rust-toolchain(?:\.toml)?|Gemfile|composer\.json|pom\.xml)$/;
/**
 * A test for a file's existence leaves no trace, so every name counts, except those of source files and documents.
 * Tools find these by listing their folder.
 */
const SOURCE =
  /^(?!\.|.*\bconfig\.|(?:build|main|lib)\.rs$|__init__\.py$).*\.(?:[cm]?[jt]sx?|py|go|rs|[ch](?:pp)?|java|kt|rb|php|cs|vue|svelte|s?css|html|mdx?|rst|txt|snap|png|svg)$/s;

/** What one run of `setup` used, and what it left. */
export const footprintSchema = z.object({
  /** The commit's files that it read or changed. */
  read: z.array(z.string()),
  /** The folders that it listed. */
  listed: z.array(z.string()),
  /** True if it asked git about the commit, or if its reads could not be observed. */
  needsCommit: z.boolean(),
  /** The commit's files that it changed or deleted, and the topmost paths that it added. */
  written: z.array(z.string()),
});
export type Footprint = z.infer<typeof footprintSchema>;

export interface CommitListing {
  commit: string;
  /** Each file's mode and object id. A submodule's path ends in a slash. */
  files: Map<string, string>;
}

const parentOf = (path: string): string => path.replace(/[^/]+\/?$/, "");

/** A digest of all in a commit that can affect `setup`. Two commits with the same digest give the same result. */
export function digestInputs({ commit, files }: CommitListing, footprint: Footprint, setup: string): string {
  if (footprint.needsCommit) return commit;
  const [read, listed] = [new Set(footprint.read), new Set(footprint.listed)];
  const written = new Set(footprint.written.map((path) => path.replace(/\/$/, "")));
  const parents = new Set(footprint.written.map(parentOf));
  const fileFacts = [...files].flatMap(([path, object]) => {
    const name = path.slice(parentOf(path).length);
    if (read.has(path) || written.has(path) || MANIFEST.test(path)) return [[path, object]];
    return listed.has(parentOf(path)) || !SOURCE.test(name) || setup.includes(name) ? [[path]] : [];
  });
  const folderFacts = [...foldersOf(files.keys())].filter(
    (folder) =>
      listed.has(folder) ||
      listed.has(parentOf(folder)) ||
      parents.has(folder) ||
      written.has(folder.slice(0, -1)) ||
      setup.includes(folder.slice(0, -1)),
  );
  return sha256(JSON.stringify([fileFacts, folderFacts]));
}
