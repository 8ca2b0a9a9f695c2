import { posix } from "node:path";
import type { RepoCommands, TestRunner } from "@jumpseat/core";
import { inFolder, quote, runAll } from "./shell.ts";

interface Language {
  /** Matches a file that holds tests, as opposed to a fixture or a helper. */
  tests: RegExp;
  /** The runner's arguments for a test file, whose path is relative to the runner's folder. */
  select: (path: string) => string;
}

const LANGUAGES: Record<TestRunner["language"], Language> = {
  javascript: {
    tests: /(?:[._-](?:test|spec)|(?:^|\/)(?:test(?:-[^/]+)?|(?:tests?|spec|__tests__)\/[^/]+))\.[cm]?[jt]sx?$/,
    select: (path) => quote(`./${path}`),
  },
  python: { tests: /(?:(?:^|\/)test[^/]*|_test)\.py$/, select: (path) => quote(`./${path}`) },
  // A Go test file does not compile without the rest of its package.
  go: { tests: /_test\.go$/, select: (path) => quote(`./${posix.dirname(path)}`) },
  rust: { tests: /(?:^|\/)tests\/[^/]+\.rs$/, select: (path) => `--test ${quote(posix.basename(path, ".rs"))}` },
};

/**
 * The command that runs only the tests in these files. Fixtures and helpers among them are passed over. Returns
 * undefined if there is no test, or one whose runner is not known, and then only `verify` can run them.
 */
export function testFilesCommand({ testFiles = [] }: RepoCommands, paths: string[]): string | undefined {
  const innermostFirst = [...testFiles].sort((a, b) => prefixOf(b).length - prefixOf(a).length);
  const selected = new Map<TestRunner, Set<string>>();
  for (const path of paths) {
    const [language, { select } = {}] = Object.entries(LANGUAGES).find(([, { tests }]) => tests.test(path)) ?? [];
    if (!select) continue;
    const runner = innermostFirst.find((each) => each.language === language && path.startsWith(prefixOf(each)));
    if (!runner) return undefined;
    selected.set(runner, (selected.get(runner) ?? new Set<string>()).add(select(path.slice(prefixOf(runner).length))));
  }
  return runAll([...selected].map(([{ folder, command }, args]) => inFolder(folder, [command, ...args].join(" "))));
}

const prefixOf = ({ folder }: TestRunner): string => (folder === "." ? "" : `${folder}/`);
