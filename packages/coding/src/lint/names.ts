/** Finds the rule or the path that a person means, among those that a lint plan knows. */
import { posix } from "node:path";
import { clip, closest, inlineCode, JumpseatError } from "@jumpseat/core";
import { owns } from "../plan/paths.ts";
import type { Exclusions } from "./exclusions.ts";

const MAX_LISTED = 12;
const BEFORE_NAME =
  /^(?:(?:the|all|any|of|both|also|whole|entire|our|those|these|everything|anything|files|code|problems|in|under|inside|from|rules?|folders?|director(?:y|ies)|dir|file)\s+)+/i;
const AFTER_NAME =
  /(?:\s+(?:rules?|folders?|director(?:y|ies)|dirs?|files?|code|problems|warnings|errors|violations|ones|stuff|too|also|as well|either|please|entirely|completely|altogether|at all|again|after all|for now|this time))+$/i;
const QUOTES = /[`"'“”‘’]/g;
/** Spellings that only a rule or a path has: `src/old`, `no-var`, `E501`, `*.js`, or anything in code formatting. */
const NAME_SPELLING = /[/`*]|\b(?:no|prefer|max)-\w|\b[A-Z]{1,4}\d{3,4}\b|\b(?:rules?|folders?|director(?:y|ies))\b/;

export class LintNames {
  readonly #folders: string[];
  /** The last parts of the paths, in lower case. A file's needs a dot, since `build` or `LICENSE` is also a plain word. */
  readonly #pathWords: Set<string>;

  constructor(
    private readonly rules: string[],
    private readonly files: string[],
  ) {
    const ancestors = (file: string): string[] =>
      [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index + 1));
    this.#folders = [...new Set(files.flatMap(ancestors))];
    const lastPart = (path: string): string => posix.basename(path).toLowerCase();
    this.#pathWords = new Set([
      ...this.#folders.map(lastPart).flatMap((name) => [name, `${name}s`]),
      ...files.map(lastPart).filter((name) => name.includes(".")),
    ]);
  }

  /** What a phrase such as "the vendor folder" names. Undefined if it is unknown. Throws if it could be several. */
  resolve(phrase: string): Exclusions | undefined {
    const name = bareName(phrase);
    const rules = /\b(?:folder|directory|dir)\b/i.test(phrase) ? [] : this.#rulesNamed(name);
    const paths = rules.length > 0 && /\brule\b/i.test(phrase) ? [] : this.#pathsNamed(name);
    const found = [...rules, ...paths];
    if (found.length > 1)
      throw new JumpseatError(
        "usage",
        `${quoted(name)} could be ${listed(found)}. Name the one that you mean in full.`,
      );
    return found.length === 1 ? { rules, paths } : undefined;
  }

  /** Whether any word of the text is a known rule, folder or file, or is spelt as only those are. */
  appearIn(text: string): boolean {
    const isKnown = (word: string): boolean =>
      this.rules.some((rule) => isSame(rule, word) || isSame(posix.basename(rule), word)) ||
      this.#pathWords.has(word.toLowerCase());
    return NAME_SPELLING.test(text) || (text.match(/[\w@.-]*\w/g) ?? []).some(isKnown);
  }

  /** Whether any word of the text is a known rule, or what one forbids, as "console" is for `no-console`. */
  hasRuleIn(text: string): boolean {
    const words = text.toLowerCase().match(/[\w-]+/g) ?? [];
    const rules = this.rules.map((rule) => posix.basename(rule).toLowerCase());
    return words.some((word) => rules.includes(word) || rules.includes(`no-${word}`));
  }

  /** The known name that the phrase is probably a typo of. */
  closestTo(phrase: string): string | undefined {
    const name = bareName(phrase).replace(/\/$/, "");
    const folder = closest(`${name}/`, this.#folders);
    return closest(name, this.rules) ?? folder;
  }

  /** Says that the phrase names nothing, and what it could name. */
  describeUnknown(phrase: string): string {
    const meant = this.closestTo(phrase);
    const hint = meant ? `Did you mean ${inlineCode(meant)}?` : `The linter reports ${listed(this.rules)}.`;
    return `${quoted(bareName(phrase))} is no rule that the linter reports here, and no folder or file of the repository. ${hint}`;
  }

  /** A plugin's prefix may be left off, and so may the hyphens and the "no" of `no-unused-vars`. */
  #rulesNamed(name: string): string[] {
    const hyphenated = name.replace(/\s+/g, "-");
    return firstMatches(this.rules, [
      (rule) => isSame(rule, name),
      (rule) => isSame(posix.basename(rule), hyphenated),
      (rule) => isSame(posix.basename(rule), `no-${hyphenated}`),
    ]);
  }

  #pathsNamed(name: string): string[] {
    const path = name.replace(/^\.?\/|\/\*{0,2}$/g, "");
    if (path.includes("*")) {
      const glob = path.includes("/") ? path : `**/${path}`;
      return this.files.some((file) => owns([glob], file)) ? [glob] : [];
    }
    return firstMatches(
      [...this.#folders, ...this.files],
      [
        (known) => known === path || known === `${path}/`,
        (known) => isSame(known.replace(/\/$/, ""), path),
        (known) => known.replace(/\/$/, "").endsWith(`/${path}`),
        (known) => known.replace(/\/$/, "s") === path,
      ],
    );
  }
}

function bareName(phrase: string): string {
  const words = phrase.replace(QUOTES, "").trim();
  // A folder may itself be called "rules" or "files".
  return /^the (\S+) (?:folder|directory)$/i.exec(words)?.[1] ?? words.replace(BEFORE_NAME, "").replace(AFTER_NAME, "");
}

/** The candidates that pass the first test that any passes. */
function firstMatches(candidates: string[], tests: ((candidate: string) => boolean)[]): string[] {
  return tests.map((test) => candidates.filter(test)).find(({ length }) => length > 0) ?? [];
}

const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export const quoted = (text: string): string => inlineCode(clip(text, 100));

function listed(names: string[]): string {
  const more = names.length - MAX_LISTED;
  return `${names.slice(0, MAX_LISTED).map(quoted).join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}
