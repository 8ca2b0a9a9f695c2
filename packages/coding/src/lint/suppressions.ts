import { tally } from "./problems.ts";

/**
 * Patterns for suppression comments. Each matches the whole directive, so a rule added to an existing one is noticed.
 */
const DIRECTIVES = [
  /\/\*\s*(?:(?:es|ox|style)lint(?:-disable[\w-]*|-env)?|globals?|exported|js[hl]int)(?=\s|\*\/)[^]{0,5000}?\*\//g,
  /(?:\/\/|<!--|#)\s*(?:(?:es|ox|style|markdown)lint-disable|jshint\b).*/g,
  /@ts-(?:ignore|nocheck|expect-error)|\$Flow(?:FixMe|Ignore|ExpectedError)|@noflow|@generated\b|Code generated .* DO NOT EDIT/g,
  /\b(?:(?:biome|prettier|deno-lint|svelte)-ignore|(?:tslint|swiftlint|rubocop|standard) ?: ?(?:disable|todo)|phpcs:(?:ignore|disable)).*/g,
  /(?:#|\/\/|\/\*|--)\s*(?:(?:ruff|flake8) ?[:=] ?)?(?:noqa|nolint|nosec|nosonar|nosemgrep|noinspection|lint:(?:file-)?ignore).*/gi,
  /#\s*(?:(?:type|pyright|ty): ?ignore|(?:mypy|pyright|ruff):|pylint ?: ?(?:disable|skip-file)|(?:shellcheck|yamllint|hadolint) (?:disable|ignore)|(?:fmt|isort): ?(?:off|skip)).*/g,
  /#!?\[(?:cfg_attr\(.*)?(?:allow|expect)\([^)]*\)|@Suppress\w*\([^)]*\)|@(?:phpstan-ignore|psalm-suppress).*/g,
  /#\s*pragma\s+(?:warning\W+disable|\w+ diagnostic ignored).*|\/\/\s*(?:go:build|\+build|ignore_for_file:).*/g,
];
const RULE_LIST = /^(.*?(?:disable[\w-]*[ =]|globals? |noqa: ?|nolint:))(.+)$/;
const OPENS = /(?:lint-|(?:rubocop|lint): ?)disable(?![\w:-]).*/;
const CLOSES = /(?:lint-|(?:rubocop|lint): ?)enable/;

/** Returns the suppressions that are new in `after`, or that now cover code that they did not cover in `before`. */
export function addedSuppressions(before: string, after: string): string[] {
  const had = new Map(tally(directives(before)));
  const added = tally(directives(after)).filter(([directive, times]) => times > (had.get(directive) ?? 0));
  return added.length > 0 ? added.map(([directive]) => directive) : widened(before, after);
}

/** Lists a text's directives with one entry for each rule, so that removing a rule from a list is not seen as new. */
function directives(text: string): string[] {
  return DIRECTIVES.flatMap((pattern) => text.match(pattern) ?? []).flatMap((found) => {
    const directive = found
      .replace(/\s+/g, " ")
      .replace(/(?: -- .*| ?\*\/)$/, "")
      .trim();
    const [, head, rules] = RULE_LIST.exec(directive) ?? [];
    return head && rules ? rules.split(",").map((rule) => head + rule.trim()) : [directive];
  });
}

/**
 * Finds disabled regions that grew. Moving a `disable` up or removing its `enable` silences more lines without adding a
 * comment.
 */
function widened(before: string, after: string): string[] {
  const was = regions(before);
  const reaching = [...regions(after)].flatMap(([line, open]) => {
    const old = was.get(line);
    return old ? open.filter((directive) => !old.includes(directive)) : [];
  });
  return [...new Set(reaching)];
}

/**
 * Maps each line to the `disable` directives in effect at it. Only unique lines are included, because only they can be
 * matched with another version of the file.
 */
function regions(text: string): Map<string, string[]> {
  const lines = text.split("\n").map((line) => line.trim());
  const times = new Map(tally(lines));
  const found = new Map<string, string[]>();
  let open: string[] = [];
  for (const line of lines) {
    const opened = /^(?:\/[/*]|#|<!--)/.test(line) && OPENS.test(line);
    if (opened) open = [...new Set([...open, ...directives(line)])];
    else if (CLOSES.test(line)) open = [];
    else if (times.get(line) === 1 && /\w/.test(line)) found.set(line, open);
  }
  return found;
}
