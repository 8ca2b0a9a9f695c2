/** Tells an option that is given from one that a sentence talks about, as in "the crash when running with --yes". */
import { anyOf, AUXILIARY, FINITE_VERB, PREPOSITION } from "./word-lists.ts";

/** Words that cannot end a sentence, so that the option after them belongs to it. */
const NEEDS_OBJECT = new RegExp(
  String.raw`(?:^|\s)(?:${PREPOSITION}|${AUXILIARY}|${anyOf(String.raw`
    a an the and or but not no than when if unless why whether what's us(?:e|es|ed|ing) pass(?:ed|ing)? add(?:s|ed|ing)?
    ignor(?:e|es|ed|ing) support(?:s|ing) accept(?:s|ing)? giv(?:e|en|ing) specify(?:ing)? omit(?:s|ting)? remov(?:e|ing)
    explain implement try needs? requires? called named the\sflag the\soption`)})$`,
  "i",
);
/** Here the last word completes a verb, and so can end a sentence. */
const PHRASAL_VERB = /\b(?:log|sign|opt|turn|switch)(?:s|ed|ging|ing)?(?: \w+)? (?:in|on)$/i;
const PROGRAM = anyOf(
  "git gh npm npx pnpm yarn pip apt apt-get brew cargo docker kubectl helm terraform conda jumpseat",
);
const SUBCOMMAND = anyOf(`
  clone push pull fetch checkout status log init install uninstall upgrade create remove delete run exec build apply
  list view repo pr issue`);
/** A command line that runs up to the option, as in "git clone". */
const COMMAND_LINE = new RegExp(String.raw`(?:^|\s)${PROGRAM}(?: ${SUBCOMMAND})+(?: -\S+| \S+:\S+)*$`, "i");
/** Words that show the option before them to be a sentence's subject: "--branch do", "--yes flag". */
const TALKS_ABOUT_IT = new RegExp(
  `^(?:${FINITE_VERB}|${PREPOSITION}|${anyOf(`
    do mean work exist accept take flag flags option options argument parameter switch handling parsing support and or
    here there again too instead anymore actually really`)})`,
  "i",
);

/**
 * Whether an option is part of the sentence around it. `before` is the text that precedes it, and `after` the text that
 * follows its name, starting with any value.
 */
export function isPartOfSentence(before: string, after: string): boolean {
  const lastWords = before.trimEnd().slice(-200);
  if ((NEEDS_OBJECT.test(lastWords) && !PHRASAL_VERB.test(lastWords)) || COMMAND_LINE.test(lastWords)) return true;
  // "--private is this exposed?" gives the option, but "--yes is ignored" talks about it.
  const startsQuestion = new RegExp(`^${AUXILIARY} (?:it|this|that|there|you|we|i|the|my|our|#\\d+)\\b`, "i").test(
    after,
  );
  return (TALKS_ABOUT_IT.test(after) && !startsQuestion) || /^\S+\?$/.test(after);
}
