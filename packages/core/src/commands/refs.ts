import { JumpseatError } from "../util/errors.ts";
import { clip, inlineCode } from "../markdown/index.ts";

/** An issue or pull request. `repo` is `owner/name` in lower case. */
export interface Ref {
  repo: string;
  number: number;
}

/** A reference as typed: `repo` may be absent, or only a name, until the default repository is known. */
export interface LooseRef {
  repo?: string;
  number: number;
  /** The host, when the reference was a link. */
  host?: string;
}

const OWNER = String.raw`[a-z\d][\w-]{0,38}`;
const NAME = String.raw`(?!\.\.?(?:\.git)?(?:[/#?]|$))[\w.-]{1,100}?`;
const REPO = new RegExp(
  String.raw`^(?:https?://[^/\s]+/|git@[^:\s]+:|(?:www\.)?github\.com/)(${OWNER}/${NAME})(?:\.git)?(?:[/#?]\S*)?$|^(${OWNER}/${NAME})(?:\.git)?/?$`,
  "i",
);
/** Matches `7`, `#7`, `gh-7`, `repo#7` and `owner/repo#7`. In `PR#7` and `issue#7` the word is not a repository. */
const SHORT_REF = new RegExp(String.raw`^(?:(?:issue|pr)#|((?:${OWNER}/)?${NAME})?#|gh-)?(\d{1,9})$`, "i");
const LINKED_REF = new RegExp(
  String.raw`^(?:https?://)?(?:www\.)?([^/\s]+)/(${OWNER}/${NAME})/(?:issues|pulls?)/(\d{1,9})(?:[/#?]\S*)?$`,
  "i",
);
const FILLER = /^(?:of|for|on|to|the|this|these|and|&|issues?|prs?|pull|requests?|please|pls|thanks|#)?$/i;

/** Extracts a lower-case `owner/name` from a plain name, a web URL or a git remote address. */
export function parseRepo(text: string): string | undefined {
  const match = REPO.exec(text.trim());
  return (match?.[1] ?? match?.[2])?.toLowerCase();
}

export function parseRef(word: string): LooseRef | undefined {
  const linked = LINKED_REF.exec(word);
  const [repo, digits] = linked?.slice(2) ?? SHORT_REF.exec(word)?.slice(1) ?? [];
  const number = Number(digits);
  return number > 0 ? { repo: repo?.toLowerCase(), number, host: linked?.[1]?.toLowerCase() } : undefined;
}

/** The words of a sentence, without the punctuation and quoting that people put around a reference. */
export function wordsOf(text: string): string[] {
  return text.split(/[\s,;]+/).map((word) => word.replace(/^[(<`"'“‘*]{1,4}|[)>`"'”’*.:!?]{1,4}$/g, ""));
}

function meaningfulWords(text: string): string[] {
  return wordsOf(text).filter((word) => !FILLER.test(word));
}

/** Parses a list such as `issue #1, shop#2 and PR 3`. Any other word throws a usage error that suggests `example`. */
export function parseRefs(text: string, example: string): [LooseRef, ...LooseRef[]] {
  const [first, ...others] = meaningfulWords(text).map((word) => {
    const ref = parseRef(word);
    if (ref) return ref;
    const shown = inlineCode(clip(word, 80));
    throw new JumpseatError("usage", `${shown} is not an issue or pull request. Try \`${example}\`, or a link.`);
  });
  if (!first) throw new JumpseatError("usage", `Which issue or pull request? Try \`${example}\`, or a link.`);
  return [first, ...others];
}

/** Parses exactly one reference. `several` is the error message for a text that has more than one. */
export function parseOneRef(text: string, example: string, several: string): LooseRef {
  const [ref, other] = parseRefs(text, example);
  if (other) throw new JumpseatError("usage", several);
  return ref;
}

/** Throws a usage error if a reference was a link to a host other than the configured GitHub server. */
export function checkHost(host: string | undefined, serverUrl: string): void {
  const server = new URL(serverUrl).host.replace(/^www\./, "");
  if (!host || host === server) return;
  throw new JumpseatError("usage", `That link is to ${inlineCode(host)}, but Jumpseat is connected to ${server}.`);
}

export const NO_REPO =
  "Which repository? Name it, as in `owner/repo#123` or `--repo owner/repo`, " +
  "or set a default for this channel with `repo owner/repo`.";

/** Completes a typed reference, taking a missing owner or repository from `defaultRepo`. */
export function resolveRef({ repo, number, host }: LooseRef, defaultRepo: string | undefined, serverUrl: string): Ref {
  checkHost(host, serverUrl);
  if (repo?.includes("/")) return { repo, number };
  if (!defaultRepo) throw new JumpseatError("usage", NO_REPO);
  return { repo: repo ? defaultRepo.replace(/[^/]+$/, repo) : defaultRepo, number };
}

export function formatRef({ repo, number }: Ref): string {
  return `${repo}#${number}`;
}

/** Whether `text` looks like a list of references, valid or not, rather than a sentence. */
export function looksLikeRefs(text: string): boolean {
  const words = meaningfulWords(text);
  return words.length <= 1 || words.every((word) => /[\d#/]/.test(word));
}
