/**
 * Reads a reply to a lint plan, clause by clause, with no model. Code enforces an exclusion but not a note, so a clause
 * that may be an exclusion and cannot be read as one refuses the whole reply.
 */
import { acknowledgementOf, isConsent, JumpseatError } from "@jumpseat/core";
import type { Exclusions } from "./exclusions.ts";
import { quoted, type LintNames } from "./names.ts";

export interface LintRevision {
  exclude: Exclusions;
  /** What is to be fixed after all. */
  include: Exclusions;
  notes: string[];
  /** Whether the notes of earlier replies are taken back. */
  clearsNotes: boolean;
}

type Direction = "exclude" | "include";

const MAX_LENGTH = 2000;
const HOW_TO = "Reply “skip <rule or folder>” to leave one out, or start with “note:” to pass text to every batch.";

const pattern = (source: string): RegExp => new RegExp(source, "i");
const DONT = "(?:don'?t|do not|never|no need to|not)";
const SENTENCE_BREAK = /(?<=\S[.!?;])\s+|\n+/;
const CLAUSE_BREAK =
  /(,?\s+(?:and|but|or|plus|then|&|[-–—])\s+|,\s*|\s+(?=because |since |\(|except )|(?<!\b(?:a|this|one|add|with))\s+(?=note:))/i;
const EVERYTHING_BUT =
  /^(?:(?:yes|ok),? )?(?:(?:fix|do|run|lint) )?(?:it|it all|all|everything),? (?:but|except(?: for)?|without) (?!not |skip |leave |don'?t |do not )/i;
const EVERYTHING = /^(?:fix|do|lint) (?:it all|all|everything(?: else)?|the rest)$/i;
/** The heading of a list whose items are on the following lines. */
const LIST_HEADING = /^(?:skip|exclude|ignore|omit|leave out)(?: these| the following)?:$/i;
const LEAD_IN = pattern(
  String.raw`^(?:[-*•] |\d[.)] )?(?:(?:and|but|also|please|pls|just|ok|okay|oh|yes|actually|let'?s|maybe|(?:what|how) about(?: we)?|(?:can|could|would) (?:you|we)|(?:you|we) can|i(?:'d like| want) (?:you )?to)\b[\s,:]*)*`,
);
const NOTE_LABEL = pattern(
  String.raw`^(?:(?:add |with )?(?:a |this |one )?note(?: (?:for|to) (?:every|each|all|the) \w+)?(?:\s*:| that| to| saying)|(?:for|in) (?:every|each|all) batch(?:es)?\s*:|tell (?:them|(?:every|each|all the|all|the) (?:agents?|batch(?:es)?|tracks?))(?: to| that|:)?)\s*`,
);

/** Forms that can only mean "leave this out". The first group that matched holds the name. */
const EXCLUDES = pattern(
  String.raw`^(?:(?:skip(?:ping)?|exclud(?:e|ing)|ignor(?:e|ing)|omit|leav(?:e|ing) out|keep out of|except(?: for)?|forget(?: about)?|hands off|stay (?:out of|away from)|${DONT} (?:touch|fix|lint|include|bother with|worry about)):? (.+)` +
    String.raw`|(?:leave|keep|take) (.+?) (?:out(?: of (?:it|this|the plan))?|alone|untouched|as (?:it |they )?(?:is|are))(?: for now| too| please)?` +
    String.raw`|(.+?) (?:(?:can|should|must) be (?:skipped|ignored|excluded|left (?:out|alone))|(?:is|are) off[ -]limits|can wait))$`,
);
/** Forms that mean it only with a rule or a path: "no vendor/" does, and "no new dependencies" does not. */
const MAY_EXCLUDE = pattern(
  String.raw`^(?:${DONT} (?:change|modify|edit|do)|(?:no changes|nothing) (?:to|in|under)|drop|remove|disable|turn off|avoid|leave|without|not|no) (.+?)(?: from the plan)?$`,
);
/** After such a verb, one word is taken for a name, as in "drop semi", unless it is one of these. */
const NO_NAME = /^(?:behaviou?r|logic|semantics|comments|casts|any|it|them|\w+ing)$/i;
const INCLUDES = pattern(
  String.raw`^(?:(?:${DONT} (?:skip|exclude|ignore|leave out)|include|(?:put|bring|add) back) (.+)|(?:put|bring|add) (.+?) back(?: in)?)$`,
);
const CLEARS_NOTES = /^(?:remove|drop|delete|forget|ignore|clear|scrap) (?:the|that|my|all|all the|all my) notes?$/i;
/** These do not say what to take back, and would make no sense to a batch as a note. */
const UNDOES = pattern(
  String.raw`^(?:(?:undo|revert|reset|scratch)(?: (?:that|it|this|the plan|(?:the|my) last \w+))?|never ?mind|start over|go back|(?:put|bring|add) (?:it|that|them) back(?: in)?)$`,
);
/** A question that only leads up to the change: "Why is vendor in there? Leave out vendor." */
const COMPLAINT = /^why (?:is|are) [^,;]*\?$/i;
const REASON = pattern(String.raw`^(?:because|since|as|it'?s|it is|they'?re|they are|that'?s|that is|those are)\b|^\(`);
/** A new statement or order, as opposed to the next name of a list. */
const NEW_CLAUSE = pattern(String.raw`^(?:we|i|you|that|this|${DONT})\b`);
const ADVICE = pattern(
  String.raw`(?:^|[,:] )(?:always )?(?:use|prefer|add|write|replace|rename|follow|run|convert|make|keep|preserve|match|prefix|put|wrap|check|be)\b`,
);
/** Words that narrow the work, wherever they stand. */
const NARROWS = pattern(
  String.raw`\b(?:skip\w*|exclud\w+|ignor\w+|omit\w*|except|(?:leave|left|leaving) out|untouched|alone|off[ -]limits|out of scope|${DONT} (?:be )?(?:touch|fix)\w*)\b`,
);
const FOREIGN_CODE = /\b(?:generated|vendored|third[ -]party)\b/i;
const NEGATES = pattern(
  String.raw`\b(?:keep|leave|preserve|only|not|never|without|away|out|off|nothing|no(?!-))\b|n't\b|\bdont\b`,
);

/** Throws a usage error that names the clause which is unknown or unclear. */
export function parseLintRevision(typed: string, names: LintNames): LintRevision {
  if (typed.length > MAX_LENGTH)
    throw new JumpseatError(
      "too_large",
      `A reply to a lint plan can be ${MAX_LENGTH.toLocaleString("en")} characters long.`,
    );
  const reader = new RevisionReader(names);
  for (const sentence of typed.replaceAll("’", "'").split(SENTENCE_BREAK)) reader.read(sentence);
  const { exclude, include, notes, clearsNotes } = reader.revision;
  if (!clearsNotes && [exclude.rules, exclude.paths, include.rules, include.paths, notes].flat().length === 0)
    throw new JumpseatError("usage", HOW_TO);
  return reader.revision;
}

class RevisionReader {
  readonly revision: LintRevision = {
    exclude: { rules: [], paths: [] },
    include: { rules: [], paths: [] },
    notes: [],
    clearsNotes: false,
  };
  /** What the previous clause did. A bare name after it, as in a list, does the same. */
  #direction?: Direction;
  /** The clauses of the current sentence that are a note so far. */
  #note?: { text: string; isLabelled: boolean };

  constructor(private readonly names: LintNames) {}

  read(sentence: string): void {
    if (COMPLAINT.test(sentence)) return;
    const words = sentence
      .replace(/\s+/g, " ")
      .trim()
      .replace(/[.!?;]+$/, "");
    const parts = words.replace(EVERYTHING_BUT, "skip ").split(CLAUSE_BREAK);
    for (let at = 0; at < parts.length; at += 2) this.#readClause(parts[at] ?? "", parts[at - 1]);
    this.#endNote();
  }

  /** `joiner` is what stands between this clause and the previous one of its sentence. */
  #readClause(typed: string, joiner?: string): void {
    const unlabelled = typed.replace(LEAD_IN, "");
    const clause = unlabelled.replace(NOTE_LABEL, "").replace(/^not to /i, "do not ");
    const isLabelled = clause !== unlabelled;
    if (isLabelled) {
      this.#endNote();
      this.#note = { text: "", isLabelled };
      this.#direction = undefined;
    }
    if (!clause || (!this.#note && (EVERYTHING.test(clause) || isConsent(clause) || acknowledgementOf(clause)))) return;
    if (!this.#note?.isLabelled && UNDOES.test(clause))
      throw new JumpseatError("usage", "Name what to take back: “put <rule or folder> back”, or “remove the notes”.");
    if (!isLabelled && CLEARS_NOTES.test(clause)) {
      this.revision.clearsNotes = true;
      this.#direction = undefined;
      return;
    }
    // "skip src but not src/api" and "use const except in legacy/" limit what precedes them, and not the work.
    const isException = (this.#direction ?? this.#note) && joiner && /^(?:not|except)\b/i.test(clause);
    if (isException && !this.#note?.isLabelled && this.names.appearIn(clause)) throw unclear(clause);
    if (LIST_HEADING.test(clause)) {
      this.#direction = "exclude";
      return;
    }
    if (!isException && (this.#readOrder(clause, isLabelled) || this.#continueOrder(clause, joiner))) return;
    this.#direction = undefined;
    this.#note ??= { text: "", isLabelled };
    this.#note.text += this.#note.text ? `${joiner ?? " "}${typed}` : clause;
  }

  #readOrder(clause: string, isLabelled: boolean): boolean {
    const included = objectOf(INCLUDES, clause);
    if (included && this.#take("include", included)) return true;
    const excluded = objectOf(EXCLUDES, clause);
    const doubtful = objectOf(MAY_EXCLUDE, clause);
    // "remove unused vars" asks for that rule's fix, so such verbs need the name as the linter spells it.
    const isExact = doubtful !== undefined && this.names.appearIn(doubtful);
    const object = excluded ?? (isExact ? doubtful : undefined);
    if (object && this.#take("exclude", object)) return true;
    if (isLabelled) return false;
    if (excluded) throw this.#unknown(excluded);
    if (!doubtful || this.#note?.isLabelled) return false;
    const isName = /^\S+$|^the .* files$/i.test(doubtful) && !NO_NAME.test(doubtful);
    if (isName || this.names.closestTo(doubtful)) throw this.#unknown(doubtful);
    return false;
  }

  /** Reads what follows an exclusion: more names, or the reason for it. */
  #continueOrder(clause: string, joiner?: string): boolean {
    if (!this.#direction) return false;
    if (joiner?.includes("but") && !ADVICE.test(clause) && this.names.appearIn(clause)) throw unclear(clause);
    if (this.#take(this.#direction, clause)) return true;
    if (REASON.test(clause)) return !NARROWS.test(clause) && !this.names.hasRuleIn(clause);
    const isListed = joiner !== undefined || !clause.includes(" ");
    if (!isListed || ADVICE.test(clause) || MAY_EXCLUDE.test(clause) || NEW_CLAUSE.test(clause)) return false;
    throw this.#unknown(clause);
  }

  #take(direction: Direction, phrase: string): boolean {
    const whole = this.names.resolve(phrase);
    if (!whole && !phrase.split(" ").every((word) => this.names.appearIn(word))) return false;
    const found = whole ? [whole] : phrase.split(" ").map((word) => this.names.resolve(word));
    if (!found.every((names) => names !== undefined)) return false;
    this.#endNote();
    this.revision[direction].rules.push(...found.flatMap(({ rules }) => rules));
    this.revision[direction].paths.push(...found.flatMap(({ paths }) => paths));
    this.#direction = direction;
    return true;
  }

  #endNote(): void {
    const { text = "", isLabelled } = this.#note ?? {};
    this.#note = undefined;
    if (!text) return;
    if (!isLabelled && this.#mayNarrow(text)) throw unclear(text);
    this.revision.notes.push(text);
  }

  /** Text that names a rule or a folder is a note only if it is plain advice, as "for eqeqeq, use Object.is" is. */
  #mayNarrow(text: string): boolean {
    if (NARROWS.test(text) || /^(?:fix |do )?only (?!use |add |write )/i.test(text)) return true;
    const namesPart = this.names.appearIn(text) || this.names.hasRuleIn(text) || FOREIGN_CODE.test(text);
    return namesPart && (!ADVICE.test(text) || NEGATES.test(text));
  }

  #unknown(phrase: string): JumpseatError {
    if (/\S (?:in|under|for|from) \S/i.test(phrase) && this.names.appearIn(phrase))
      return new JumpseatError(
        "usage",
        `${quoted(phrase)} is not one rule or one path. A rule is left out everywhere, and a folder for every rule. ${HOW_TO}`,
      );
    return new JumpseatError("usage", `${this.names.describeUnknown(phrase)} ${HOW_TO}`);
  }
}

function objectOf(form: RegExp, clause: string): string | undefined {
  return form.exec(clause)?.slice(1).find(Boolean);
}

function unclear(clause: string): JumpseatError {
  return new JumpseatError("usage", `I cannot tell whether ${quoted(clause)} leaves something out, or what. ${HOW_TO}`);
}
