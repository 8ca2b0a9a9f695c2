import type { RepoCommands, TestRunner } from "@jumpseat/core";

/**
 * A folder with its own dependencies and tests. Its commands run in that folder, and the folders of its `runners` and
 * its `exclude` rules are relative to it. It is stored with a run, so its property names must not change.
 */
export interface Project {
  folder: string;
  /** The programs that the worker must have. */
  tools: string[];
  /** Prepares the package manager, virtual environment or build cache. It runs before `setup`, and is not shown. */
  bootstrap?: string;
  setup?: string;
  verify?: string;
  /** Its tests need only the standard library, so they can still run if `setup` fails. */
  testsNeedNoSetup?: boolean;
  lint?: RepoCommands["lint"];
  /** The linter prints relative paths, which lead to the right files only in a project at the root. */
  lintsOnlyAtRoot?: boolean;
  runners?: TestRunner[];
  /** `.gitignore` rules for what its commands write. */
  exclude?: string[];
  /** The lock files that it does not have, and that its package manager would write. */
  absentLocks?: string[];
  /** The Node.js versions that it asks for, as a range for each file that names one. */
  node?: Record<string, string>;
}
