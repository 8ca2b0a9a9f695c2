import type { Commit } from "@jumpseat/core";

/** How a repository writes its commit subjects. */
export interface CommitStyle {
  /** `conventional` is `fix(cart): subject`, `area` is `cart: subject`, and `plain` is any other way. */
  kind: "conventional" | "area" | "plain";
  /** Whether the words after the prefix start with a capital. Undefined if the log does not agree. */
  isCapitalized?: boolean;
  /** Recent subjects in that style. */
  examples: string[];
}

export const UNKNOWN_STYLE: CommitStyle = { kind: "plain", examples: [] };

const MIN_SUBJECTS = 3;
const MAX_EXAMPLES = 15;
/** The share of subjects that must agree on their first letter. */
const AGREEMENT = 0.75;
const CONVENTIONAL = /^(?:build|chore|ci|docs|feat|fix|perf|refactor|revert|style|test)(?:\([^()]*\))?!?: +/;
const AREA = /^[^\s:,]{1,60}(?:, ?[^\s:,]{1,60}){0,3}: +/;
/** Subjects that git, GitHub or a release tool wrote. */
const GENERATED = /^(?:Merge |Revert "|Bump |(?:[Rr]elease:? )?v?\d+\.\d+)/;
const BOT = /\[bot]$|^(?:dependabot|renovate|Jumpseat$)/i;

export function detectStyle(log: Pick<Commit, "author" | "message">[]): CommitStyle {
  const subjects = log
    .filter(({ author, message }) => !BOT.test(author) && !GENERATED.test(message))
    // A squash merge adds the pull request's number, which its author did not write.
    .map(({ message }) => (message.split("\n")[0] ?? "").replace(/\s*\(#\d+\)\s*$/, "").slice(0, 120));
  if (subjects.length < MIN_SUBJECTS) return UNKNOWN_STYLE;

  const conventional = subjects.filter((subject) => CONVENTIONAL.test(subject));
  const prefixed = subjects.filter((subject) => prefixOf(subject));
  const [kind, matching]: [CommitStyle["kind"], string[]] =
    prefixed.length * 2 <= subjects.length
      ? ["plain", subjects.filter((subject) => !prefixOf(subject))]
      : conventional.length * 3 >= prefixed.length * 2
        ? ["conventional", conventional]
        : ["area", prefixed];
  return { kind, isCapitalized: capitalization(matching), examples: matching.slice(0, MAX_EXAMPLES) };
}

function capitalization(subjects: string[]): boolean | undefined {
  const words = subjects.map((subject) => subject.slice(prefixOf(subject).length));
  const share = (letter: RegExp): number => words.filter((text) => letter.test(text)).length / words.length;
  return share(/^\p{Lu}/u) >= AGREEMENT ? true : share(/^\p{Ll}/u) >= AGREEMENT ? false : undefined;
}

function prefixOf(subject: string): string {
  return (CONVENTIONAL.exec(subject) ?? AREA.exec(subject))?.[0] ?? "";
}

/** Gives a subject the prefix and the first letter that the style calls for. `files` are the changed paths. */
export function inStyle(subject: string, { kind, isCapitalized }: CommitStyle, files: string[]): string {
  // `fix` puts "Fix: " before an issue's title, which is neither a type nor an area.
  const text = kind === "plain" ? subject : subject.replace(/^Fix: /, kind === "conventional" ? "fix: " : "Fix ");
  const own = kind === "conventional" ? (CONVENTIONAL.exec(text)?.[0] ?? "") : prefixOf(text);
  const prefix = own || { conventional: `${typeOf(text, files)}: `, area: `${areaOf(files)}: `, plain: "" }[kind];
  // Only an ordinary word changes case, and not a name such as `parseURL` or `HTTP`.
  const words = text.slice(own.length).replace(/^\p{L}(?=\p{Ll}*(?: |$))/u, (letter) => {
    if (isCapitalized === undefined) return letter;
    return isCapitalized ? letter.toUpperCase() : letter.toLowerCase();
  });
  return prefix + words;
}

/** A release tool acts on `fix` and `feat`, so a change of unknown type is a `chore`. */
function typeOf(subject: string, files: string[]): string {
  if (files.length > 0 && files.every((path) => /\.(?:mdx?|rst|adoc)$/i.test(path))) return "docs";
  return /^fix\b(?!.* lint )/i.test(subject) ? "fix" : "chore";
}

/** The innermost folder that holds all the files, or else the name of the only file. */
function areaOf(files: string[]): string {
  const [first = [], ...others] = files.map((path) => path.split("/"));
  const shared = first.slice(0, -1);
  const end = shared.findIndex((folder, at) => others.some((parts) => parts[at] !== folder));
  const folder = shared.slice(0, end < 0 ? undefined : end).findLast((name) => !/^(?:src|lib|packages)$/.test(name));
  const name = others.length === 0 ? first.at(-1)?.replace(/(?<=.)\.\w+$/, "") : undefined;
  return (folder ?? name ?? "all").replace(/[\s:,]+/g, "-");
}
