import { refersToContext, type LooseRef } from "@jumpseat/core";
import { refsIn } from "@jumpseat/toolkit";

/** What the text of a `fix` or `fleet` asks to have done. */
export interface Goal {
  /** The issues to resolve. One that is mentioned only as an example or an aside is not among them. */
  issues: LooseRef[];
  /** The text points at its surroundings, as "this" and "it, but keep it ES5" do, and describes no work itself. */
  isReference: boolean;
  /** The text asks for only a part of the work, or to leave the issue open. */
  keepsOpen: boolean;
}

const VERB =
  /^(?:please\s+)?(?:implement|fix|resolve|address|close|solve|do|finish|build|tackle|handle|work on)\b:?\s*/i;
const LEAD_WORD = /^(?:|please|the|both|issues?|bugs?|crash|error|problem|feature|request|pull|pr|in|from)$/i;
const LIST_WORD = /^(?:|and|&|issues?)$/i;
const NAMES_ISSUE = /\b(?:(?:described|reported|requested) in|closes|fixes|resolves)\s/i;
const COMPARISON = /\b(?:like|unlike|similar(?:ly)?|same|except|not|without|after|before|since|which|that)\b/i;
const KEEPS_OPEN =
  /\b(?:part(?:s|ly|ial(?:ly)?)?|half|(?:don['’]?t|not|without|never) clos\w+|(?:leave|keep) .{0,20}\bopen)\b/i;
const CONSTRAINT = /,|\s(?:but|and|with|without|using|by|so|too|now|for me)\b/i;

/** Parses a command's argument, such as "#90 but keep it ES5" or "implement this". */
export function parseGoal(text: string): Goal {
  const object = text.trim().replace(VERB, "");
  const [clause = ""] = object.split(CONSTRAINT);
  const isReference =
    refersToContext(object) || (refersToContext(clause) && !/^the\b/i.test(clause) && !/[:\n]/.test(object));
  const leading = leadingRefs(object);
  return { issues: leading.length > 0 ? leading : namedRefs(object), isReference, keepsOpen: KEEPS_OPEN.test(text) };
}

/** Whether the text's first line is only a word such as "this", and so would make a useless title. */
export function lacksTitle(text: string): boolean {
  const [line = ""] = text.trim().replace(VERB, "").split("\n");
  return refersToContext(line.replace(/:\s*(?:```.*)?$/, "")) || parseGoal(text).isReference;
}

/** The references that the text starts with, as in "the bug in #90" and "#90 and #91". */
function leadingRefs(text: string): LooseRef[] {
  const refs: LooseRef[] = [];
  const words = text.replace(/\b(?:issue|pr|pull request) #?(?=\d+\b)/gi, "#").split(/[\s,]+/);
  for (const word of words) {
    const [ref] = /['’]s\b/.test(word) ? [] : refsIn(word);
    if (ref) refs.push(ref);
    else if (!(refs.length > 0 ? LIST_WORD : LEAD_WORD).test(word)) break;
  }
  return refs;
}

/** The references in a phrase such as "the slow search reported in #90" or "(closes #90)". */
function namedRefs(text: string): LooseRef[] {
  const match = NAMES_ISSUE.exec(text);
  if (!match || COMPARISON.test(text.slice(0, match.index))) return [];
  return leadingRefs(text.slice(match.index + match[0].length));
}
