/** Reads what a command or a follow-up asks of a pull request. It is pure, and its word lists are English only. */
import { withoutOptions, type Request } from "@jumpseat/core";
import type { RoundRequest, RoundScope } from "./types.ts";

const REFERENCE = /<?https?:\/\/\S+\/pull\/\d\S*|(?<![\w./-])[\w./-]*#\d+|(?<=^|^fix |\bpr |\brequest )\d+\b/g;
const THREAD_LINK = /\/pull\/\d+(?:\/\w+)?#(?:discussion_)?r(\d+)/;
const PARTS = {
  checks: /^(?:ci|checks?|pipeline)$/,
  comments: /^(?:comments?|feedback|reviews?|reviewers?'?s?|threads?|nits?)$/,
  conflict: /^conflicts?$/,
};
/** Words that add no instruction to the name of a pull request or of one of its parts. */
const FILLER = new Set(
  (
    "copilot fix address resolve handle deal with take care look at please pls can could would you now also too and " +
    "the this that these those it its them all any everything on in of for from pr pull request here failing failed " +
    "failure failures red broken open unresolved remaining new latest merge just only again still thanks thank thx"
  ).split(" "),
);
const MERGE_BASE =
  /\b(?:merge (?:in )?(?:the )?(?:latest )?(?:base(?: branch)?|main|master)(?: in(?:to)?\b)?|(?:update|rebase) (?:the|this|its) branch(?: (?:on|onto|with) (?:main|master))?|bring it up to date)/;
/** A rebase needs a push by force, so it is carried out as a merge of the base. */
const REBASE =
  /(?<!\b(?:the|a|git) )\brebase(?: (?:(?:the|this) pr|it|this)\b)?(?: (?:on|onto|against) (?:the )?(?:latest )?(?:base(?: branch)?|main|master))?(?=\s*(?:[,.;!?]|(?:and|please)\b|$))/;
const NEGATED_MERGE = /\b(?:don't|do not|never|without|no need to|leave|ignore)\b[^.,;]{0,20}\b(?:merg|rebas|conflict)/;
/** Among instructions, this names the one part to work on: "just the comments, and keep it ES5". */
const ONLY_PART =
  /(?<!(?:\bnot|n't) )\b(?:just|only) (?:(?:fix|address|resolve) )?the (?:(?:failing|failed|merge|review) )?(ci|checks|comments|conflicts?)(?=\s*(?:[,.;!]|$))/;

type Source = Pick<Request, "only" | "reviewThread" | "review">;

/**
 * "#63" asks for all that is open, and "the failing CI" for only that part. Any other words are instructions, which
 * the agent gets beside all that is open. A command in a review thread is about that thread, unless it names a part.
 */
export function parseRequest(text: string, { only, reviewThread, review }: Source = {}): RoundRequest {
  const plain = withoutOptions(text).toLowerCase().replaceAll("’", "'");
  const refusesMerge = NEGATED_MERGE.test(plain);
  const wantsMerge = !refusesMerge && asksForBase(plain);
  const tokens = wordsOf(wantsMerge ? plain.replace(MERGE_BASE, " ").replace(REBASE, " ") : plain);
  const isInstruction = plain.includes("`") || tokens.some((token) => !FILLER.has(token) && !isPart(token));
  const words = isInstruction ? text.trim() : "";
  const named = isInstruction ? (ONLY_PART.exec(plain)?.slice(1) ?? []) : tokens;
  const names = (part: RegExp): boolean => named.some((token) => part.test(token));
  const [checks, comments, conflict] = [names(PARTS.checks), names(PARTS.comments), names(PARTS.conflict)];

  const scopeOf = (): RoundScope | undefined => {
    if (only) return only;
    const [, linked] = THREAD_LINK.exec(plain) ?? [];
    if (linked) return { threads: [Number(linked)] };
    const isOnlyMerge = wantsMerge && !isInstruction;
    const isAboutComments = !checks && !conflict && !isOnlyMerge && !/\b(?:all|everything)\b/.test(words ? "" : plain);
    if (isAboutComments && reviewThread !== undefined) return { requestThread: reviewThread };
    if (isAboutComments && review !== undefined) return { review };
    if (checks || comments || conflict || isOnlyMerge) return { checks: checks || undefined, comments, conflict };
    return refusesMerge ? { checks: true, comments: true } : undefined;
  };
  return { words, scope: scopeOf(), wantsMerge };
}

/** Whether a follow-up to the fix that opened a pull request is about what has happened there since. */
export function mentionsFeedback(text: string): boolean {
  const plain = text.toLowerCase();
  return asksForBase(plain) || wordsOf(plain).some((word) => word !== "check" && isPart(word));
}

function asksForBase(plain: string): boolean {
  return MERGE_BASE.test(plain) || REBASE.test(plain);
}

function isPart(word: string): boolean {
  return Object.values(PARTS).some((part) => part.test(word));
}

function wordsOf(text: string): string[] {
  return text.replace(REFERENCE, " ").match(/[\p{L}\p{N}']+/gu) ?? [];
}
