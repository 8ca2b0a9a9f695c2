/**
 * Tells an order from a sentence that only starts like one. The tests are cautious and know only English: whatever they
 * turn down goes to the conversation, which can offer the same command with a button.
 */
import { looksLikeRefs, parseRef, wordsOf } from "./refs.ts";
import { plain } from "./typed-text.ts";
import { anyOf, AUXILIARY, CHANGE_VERB, DETERMINER, FINITE_VERB, PREPOSITION } from "./word-lists.ts";

const pattern = (source: string): RegExp => new RegExp(source, "i");

const SUBORDINATOR = anyOf("when whenever where that which who whose so because if unless until while but and why how");
const CLAUSE_END = pattern(String.raw`[,;:!?(\n"“—–]|\.(?:\s|$)|\s-\s|\s${SUBORDINATOR}`);
const HAS_FINITE_VERB = pattern(String.raw`(?:^|\s)(?<!(?:^|\s)(?:to|a|an|the)\s)${FINITE_VERB}`);
const POSTPONED = pattern(
  String.raw`\b(?:(?:your|my)self|ourselves|later|tomorrow|next (?:week|sprint)|never ?mind|not (?:now|yet)|or not|just kidding|jk|lol)\b`,
);
const PARTICIPLE = anyOf(String.raw`\w{2,}[^e\W]ed done sent`);
const STATE = `(?:${PARTICIPLE}|${anyOf("ready live out up enough incoming coming pending underway")})`;
const ADVERB = anyOf("already still now just also not never only here there above below yet too again today yesterday");
/** What follows a noun, but not a verb: "fix for #12", "fix deployed to staging", "fix we shipped". */
const AFTER_NOUN = pattern(
  String.raw`^(?:${PREPOSITION}|${ADVERB}|${anyOf("or and but i we you they he she me please eta status version sense")}|(?:that|which) (?:i|we|you|they|he|she)\b|${STATE}(?:$|\s+(?:${PREPOSITION}|${ADVERB}|${DETERMINER}|\W)))`,
);
const STARTS_WITH_OBJECT = pattern(String.raw`^${DETERMINER}`);
const SHORT_SUBJECT = pattern(
  String.raw`^(?:it|this|that|\S*\d)\s+(?:${ADVERB}\s+)?(?:${FINITE_VERB}|${PARTICIPLE}(?:$|\s+${PREPOSITION}))`,
);
/** A past tense after a noun, as in "fix PR merged". With "in" or "by" it describes the noun: "crash reported in #12". */
const HAS_PAST_TENSE = pattern(
  String.raw`\s${PARTICIPLE}(?:$|\s+(?!in |by )(?:${PREPOSITION}|${ADVERB}|${DETERMINER}))`,
);

/** Whether `text` reads as the object of an order, when it follows a word that can be a verb or a noun. */
function isObjectOfOrder(text: string): boolean {
  const [clause = ""] = text.split(CLAUSE_END);
  if (!/[\p{L}\p{N}`"“]/u.test(text) || AFTER_NOUN.test(text.replace(/^that\b/i, "which").split(CLAUSE_END)[0] ?? ""))
    return false;
  if (SHORT_SUBJECT.test(clause) || POSTPONED.test(text.split(/[.\n]\s/)[0] ?? "")) return false;
  return STARTS_WITH_OBJECT.test(clause) || !(HAS_FINITE_VERB.test(clause) || HAS_PAST_TENSE.test(clause));
}

/** Whether the text's first or last sentence ends in a question mark. Those between may be part of a pasted log. */
function hasQuestionMark(text: string): boolean {
  return /^[^\n]*[?？](?:\s|$)|[?？][\s!)]*$/.test(text);
}

/** Whether the text after "fix" names one issue, or something to fix. "is already deployed" does neither. */
export function isThingToFix(typed: string): boolean {
  const text = plain(typed);
  if (hasQuestionMark(text)) return false;
  if (/\d/.test(typed) && looksLikeRefs(typed)) {
    const numbered = wordsOf(typed).filter((word) => /\d|\/|#./.test(word));
    return numbered.length === 1 && numbered.every(parseRef) && !AFTER_NOUN.test(text);
  }
  return isObjectOfOrder(text);
}

/** What follows a sentence's subject: "are missing", "still need work", "failed again", "and the changelog differ". */
const PREDICATE = pattern(
  String.raw`^(?:${anyOf("and or but")}|(?:${ADVERB}\s+)?(?:${FINITE_VERB}|${anyOf("need lacks? contains? mentions? says? go get keep missing broken")}\s|${PARTICIPLE}\s+(?:${PREPOSITION}|${ADVERB}|${DETERMINER})))`,
);
/** What people report of a job. These words can also start an argument, as in "failed builds", so no noun may follow. */
const OUTCOME = anyOf(String.raw`
  failed crashed stopped errored hung finished timed\sout times\sout done ready updated ran runs posts posted returns
  returned crashes forgot missed misses skipped left\sout leaves\sout`);
/** A report about the prompt, or about one of its results: "stopped working", "4.2 missed the login fix". */
const REPORT = pattern(
  String.raw`^(?:\S*\d\s+)?(?:${ADVERB}\s+)?${OUTCOME}(?:$|[,.!?]|\s+(?:${PREPOSITION}|${ADVERB}|${DETERMINER}|${anyOf("working running posting twice last nothing")}|#\d))`,
);
const INDIRECT_QUESTION = pattern(`^${anyOf("what why how where when who which whether")}`);
const STARTS_WITH_PREPOSITION = pattern(`^${PREPOSITION}`);

/**
 * Whether the text after a prompt file's name is its arguments, and not the rest of a sentence about it. After
 * `/copilot` (`isCommand`), an argument may itself be a statement or a question.
 */
export function isPromptArguments(typed: string, isCommand: boolean): boolean {
  const text = plain(typed).replace(/["“][^"“”]*["”]/g, "``");
  if (/^[\w.-]+=/.test(text)) return true;
  if (PREDICATE.test(text) || REPORT.test(text)) return false;
  if (INDIRECT_QUESTION.test(text)) return isCommand || !hasQuestionMark(text);
  const [clause = ""] = text.split(CLAUSE_END);
  const hasVerb = HAS_FINITE_VERB.test(clause);
  if (HAS_PAST_TENSE.test(clause) && hasQuestionMark(text)) return false;
  if (isCommand) return !(hasVerb && (hasQuestionMark(text) || STARTS_WITH_PREPOSITION.test(text)));
  return !(hasVerb || hasQuestionMark(text) || SHORT_SUBJECT.test(clause) || POSTPONED.test(clause));
}

const ORDER = pattern(String.raw`^${CHANGE_VERB}\s+([^]+)`);
const PARTICLE = pattern(String.raw`^${anyOf("up out on off in to back over from")}\s+`);

/** Verbs that as often start a noun, as in "support ticket" and "build #42", unless a plain object follows. */
const NOUN_PHRASE = pattern(
  `^${anyOf("test support build return catch clear log cache limit patch port guard cover set address")} (?!${DETERMINER}|up |\`|(?:review |pr )?(?:comments|feedback|nits)\\b)`,
);

function isOrder(text: string): boolean {
  if (NOUN_PHRASE.test(text)) return false;
  const object = ORDER.exec(text)?.[1];
  return object !== undefined && isObjectOfOrder(object.replace(PARTICLE, ""));
}

/** Whether the text after "fleet" is work to do: an order, a list of steps or an issue. */
export function isObjective(typed: string): boolean {
  const text = plain(typed);
  if (hasQuestionMark(text)) return false;
  const isList = /(?:^|[:\n]\s*)(?:1[.)]|[-*•])\s/.test(text) && !HAS_FINITE_VERB.test(text.split(CLAUSE_END)[0] ?? "");
  return isList || isOrder(text) || /^lint(?: \S+\/\S+)?$/i.test(text) || parseRef(text) !== undefined;
}

const BEHAVIOUR = anyOf(`
  answer reply respond write speak talk use prefer be keep avoid assume explain give include call address show cite skip
  focus act treat follow suggest ask say link`);
const STANDING_ORDER = pattern(
  String.raw`^(?:(?:please |always |never |only |don'?t |do not ){1,2}(?:${BEHAVIOUR}|${CHANGE_VERB})|${BEHAVIOUR}) (?!of |${PARTICIPLE}|${AUXILIARY})\S`,
);

/** Whether the text after "instructions" tells the model how to behave. "are in the README" does not. */
export function isStandingOrder(typed: string): boolean {
  const text = plain(typed);
  return /^["“][^"“”]+["”]$/.test(text) || (STANDING_ORDER.test(text) && !hasQuestionMark(text));
}

const LEAD_IN = pattern(
  String.raw`^(?:${anyOf(String.raw`
    also and but now then just please pls ok okay oh actually next finally nit thanks thank\syou great nice good cool
    perfect yes yeah no lgtm looks\sgood one\smore\sthing while\syou're\sat\sit go\sahead let's maybe
    (?:can|could|would|will)\syou (?:can|could)\swe i(?:'d\slike|\swant|\sneed)\syou\sto`)}[\s,:;—–-]*){0,6}`,
);
/** Orders that start with a change's verb, but are idioms, or are about the pull request and not its code. */
const NOT_ABOUT_CODE = pattern(
  String.raw`^(?:merge\b|keep (?:it |this |that )?(?:up|going|open|as is|me|us|(?:an|a close|your) eye|tabs on|watching)\b|(?:\w+) (?:me|us|you|@\S+)(?:\s|$)|(?:keep|drop|skip) (?:that|this|it)$|catch up|(?:add|remove|set|change|update) .*\b(?:reviewers?|assignees?|milestone|label to (?:the|this) pr)\b|(?:create|make|write) (?:up )?an? (?:new )?(?:issue|ticket|summary|note of)\b)`,
);

/** Orders whose verb is about code only in these phrases. */
const CORRECTION =
  /^(?:(?:don't|do not) (?:use|touch) (?!it\b|that\b|this\b|anything\b)|stop (?:swallow|us|logg|catch|call|throw|export|mutat)ing |do (?:that one|the same)\b|needs (?:a|an|more) (?:test|doc|comment|type|null))/i;
/** An order can also follow a complaint after a comma: "it fails on Node 20, sort that out". */
const SENTENCE_BREAK = /(?<=[.!?])\s+|\n+|,\s(?=please |can you |(?:sort|fix|do|put) (?:that|it)\b)/i;

const BASE_ORDER = /^(?:merge (?:in )?(?:the )?(?:latest )?(?:base|main|master)\b|rebase\W*$)/i;

/** Whether a message asks to bring a pull request up to date, as "merge main into it" does and "merge it" does not. */
export function isBaseMergeRequest(typed: string): boolean {
  return BASE_ORDER.test(plain(typed).replace(LEAD_IN, ""));
}

/** Whether a message plainly asks for a change to code, as "also add a test" and "can you rename it?" do. */
export function isChangeRequest(typed: string): boolean {
  return plain(typed)
    .split(SENTENCE_BREAK)
    .some((sentence) => {
      const [leadIn = ""] = LEAD_IN.exec(sentence) ?? [];
      const isPolite = /\b(?:you|can we|could we|please|pls)\b/i.test(leadIn);
      if (hasQuestionMark(sentence) && !isPolite) return false;
      const order = sentence.slice(leadIn.length).replace(/[.!?]$/, "");
      return (isOrder(order) || CORRECTION.test(order)) && !NOT_ABOUT_CODE.test(order);
    });
}

const QUESTION_WORD = anyOf("what what's why how how's where where's when who who's which");
const QUESTION = pattern(
  String.raw`^(?:(?:and|but|so|ok|hmm|wait)[, ]+)?(?:${QUESTION_WORD}(?:.*\?| ${AUXILIARY})|${AUXILIARY} (?:it|this|that|there|you|we|i|the|tracks?|(?:any|all|each|every) tracks?)\b|.*\b(?:eta|status|progress|updates?|news)\?$)`,
);

/** Requests in the form of a question, which only a run with a plan or with tracks can carry out. */
const POLITE_ORDER = pattern(
  String.raw`^(?:(?:and|but|so|ok|also)[, ]+)?(?:(?:what|how) about (?:skipping|leaving|excluding|ignoring)\b|(?:can|could|would) (?:(?:you|we) (?:please |also |just )*(?:${anyOf("leave exclude ignore omit not")}|(?:tell|ask|have|get) (?:the |every |all )*(?:tracks?|agents?|batch(?:es)?)\b)|(?:(?:any|all|each|every) )?tracks?\b(?! ?#?\d* (?:still |really )?${anyOf("see access reach read fail finish be")})))`,
);
const TRACK_ADDRESS = /^(?:track ?#?\d{1,3}[:,]|#?\d{1,3}:) /i;

/** Whether a message asks for information. A hesitant answer, such as "maybe Postgres?", does not. */
export function isQuestion(typed: string): boolean {
  const text = plain(typed);
  // What is addressed to a track is for its agent, even as "track 2: can you run the tests?", unless it asks why or what.
  const addressed = TRACK_ADDRESS.test(text) ? text.replace(TRACK_ADDRESS, "") : undefined;
  if (addressed) return pattern(`^${QUESTION_WORD}(?! about| not| don't).*\\?$`).test(addressed);
  return QUESTION.test(text) && !POLITE_ORDER.test(text) && !isChangeRequest(typed);
}

const RETRY = /^(?:(?:ok|please)[, ]+)*(?:(?:try|ask|do|run)(?: it| that)? )?again(?:,? please)?[.!]?$/i;

/** Whether a message only asks for the last request to be repeated. */
export function isRetryRequest(typed: string): boolean {
  return RETRY.test(plain(typed));
}
