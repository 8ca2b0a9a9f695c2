/** Recognizes the replies in a coding run's thread that are about the run itself, and so are no work for its agents. */
import { isChangeRequest, isQuestion } from "./sentences.ts";
import { plain } from "./typed-text.ts";
import { anyOf, CHANGE_VERB, FINITE_VERB } from "./word-lists.ts";

const MAX_LENGTH = 300;
const MAX_MIXED_LENGTH = 2000;
const SENTENCE_BREAK = /(?<=[.!?？])\s+|\n+/;
const OPENING = new RegExp(
  String.raw`^(?:${anyOf("and but so ok okay hey hi hello hmm wait also just now please pls thanks btw sorry")}[\s,:—–-]*){0,4}`,
);
const CLOSING = new RegExp(
  String.raw`(?:[\s,]+${anyOf(String.raw`yet now right\snow already so\sfar currently at\sthe\smoment there here again exactly then please pls thanks for\sme`)}){0,3}$`,
);

const NUMBERS = String.raw`#?\d{1,3}(?:(?:,|,? and|,? or| &) (?:track )?#?\d{1,3})*`;
const NAMED_TRACKS = String.raw`(?:tracks?|batch|batches|agents?) ?${NUMBERS}`;
const ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];
const CARDINALS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
const RUN = String.raw`(?:${NAMED_TRACKS}|(?:(?:the|this|that|my|your|each|every|any|all|all the|the other) )?(?:fix|fleet|run|job|work|agents?|tracks?|batch|batches))`;
const SUBJECT = `(?:${RUN}|it|this|that|things|everything|everyone|you|we|they)`;
const BE = "(?:'s|s|'re| is| are| was| has| have)";
const STATE = String.raw`(?:still )?(?:done|finished|ready|complete|completed|stuck|hung|running|working|going|alive|there|started|passed|failed|failing|stopped|skipped|waiting|queued|blocked|left out|(?:almost|nearly) (?:done|there|finished)|making (?:any )?progress|going (?:ok|okay|well))`;
const REPORT = "(?:(?:current|quick|latest) )?(?:status|progress|eta|news|(?:status |progress )?(?:updates?|report))";
const ABOUT = `(?: (?:of|on|for|with|from|in|to) ${SUBJECT})?`;

const either = (...forms: string[]): RegExp => new RegExp(`^(?:${forms.join("|")})$`);

/** These ask for progress with or without a question mark. */
const ASKS = either(
  `how${BE} ${SUBJECT}(?: (?:going|doing|coming|coming along|getting on|looking|progressing))?`,
  `how goes it|how did ${SUBJECT} (?:go|do)|how far (?:along )?(?:is|are|has|have|did) ${SUBJECT}(?: along| got| get)?`,
  `how (?:much longer|long|much more time)(?: (?:left|to go|will ${SUBJECT} take|(?:until|till) ${SUBJECT}${BE} ${STATE}|has ${SUBJECT} been running))?`,
  `what${BE} ${SUBJECT} (?:(?:currently|still|been) )?(?:doing?|up to|working on|waiting (?:for|on)|(?:stuck|blocked) on|done|changed)`,
  `what did ${RUN} (?:do|change|fail on)|(?:what|which) files (?:has|have|did) ${RUN} (?:changed?|touch(?:ed)?)`,
  `${RUN} (?:has |is )?${STATE}, (?:why|what happened)|is ${NAMED_TRACKS} still \\w+ing\\b\\D*`,
  `what${BE} (?:the |your )?(?:${REPORT}|state|happening|going on|left|taking so long|hold ?up)${ABOUT}`,
  `what${BE} ${RUN}'s ${REPORT}`,
  `(?:what happened|what went wrong|what${BE} (?:wrong|up)) (?:to|with|in|on) ${RUN}|(?:what|how) about ${NAMED_TRACKS}`,
  `where${BE} ${SUBJECT} at|where${BE} (?:we|${RUN})${ABOUT}|where do (?:we|things) stand`,
  `(?:is|are|has|have|isn't) ${SUBJECT} ${STATE}(?: or ${STATE})?`,
  `did ${SUBJECT} (?:finish|start)|did ${RUN} (?:pass|fail|succeed|work)`,
  `when (?:will|is|does) ${SUBJECT} (?:be )?(?:finish|start|${STATE})`,
  `(?:which|what|how many) (?:tracks?|batch|batches)(?: (?:is|are|has|have))? (?:left|${STATE})`,
  `why(?:${BE}| did| does| didn't| hasn't| isn't)? (?:${RUN}|\\d{1,3}) (?:not |get )?(?:fail|stop|pass|start|finish|${STATE})`,
  `why${BE} ${SUBJECT} (?:taking so long|so slow|stuck|still (?:running|waiting|queued))`,
  `(?:(?:is there |do you have |got )?any|(?:can|could) (?:i|we) (?:get|have) an?) ${REPORT}${ABOUT}`,
  `(?:give|show|send|tell)(?: me| us)? (?:an? |the )${REPORT}${ABOUT}`,
  `${REPORT} (?:of|on|for) ${RUN}|${RUN}(?:'s)? (?:status|progress|eta)`,
  `(?:what|how|where|whether|if) ${SUBJECT}${BE}? (?:doing|going|up to|${STATE})|why ${RUN} ${STATE}`,
  `(?:anything(?: new)?|any luck) (?:from|with|on) ${RUN}|${NAMED_TRACKS} is doing what`,
  `(?:tell (?:me|us) about|show (?:me|us)|summari[sz]e|check on) ${NAMED_TRACKS}(?:'s ${REPORT})?`,
);
/** Without a question mark, these could be the answer to an agent's question. */
const BARE_REQUEST = either(`${REPORT}(?: ${NAMED_TRACKS})?`);
/** These ask only with a question mark. */
const FRAGMENT = either(`(?:${SUBJECT}${BE}? )?(?:all )?${STATE}`, NAMED_TRACKS);
/** "It" may be the bug, unless the run itself has failed. */
const VAGUE_FAILURE = either("why did (?:it|this|that|you) (?:fail|stop)", "what (?:happened|went wrong|failed)");
const INDIRECT =
  /^(?:(?:can|could|would) you (?:please )?)?(?:(?:(?:tell|show) (?:me|us)|explain|i wonder|i(?:'d like| want) to know|do you know) (?=wh|how|if)|(?=give |show |send ))/;
const ADDRESS = new RegExp(String.raw`^(?:track ?#?\d{1,3}(?:[:,]| [-–—]|(?= (?:what|how)))|#?\d{1,3}:) `);

/**
 * Reads a question about how a coding run is getting on. Returns the numbers of the tracks that it names, which may be
 * none, or undefined for any other message.
 */
export function readProgressQuestion(
  typed: string,
  run: { isWaiting: boolean; hasFailed: boolean },
): number[] | undefined {
  const sentences = sentencesOf(typed).map(withDigits);
  const questions = sentences.filter((sentence) => {
    const words = questionIn(sentence);
    if (ASKS.test(words) || (run.hasFailed && VAGUE_FAILURE.test(words))) return true;
    if (/[?？]/.test(sentence)) return BARE_REQUEST.test(words) || FRAGMENT.test(words);
    // "track 2: status" is addressed to a track, but asks nothing of its agent.
    return !run.isWaiting && sentences.length === 1 && BARE_REQUEST.test(words);
  });
  if (questions.length === 0) return undefined;
  const named = questions.flatMap((question) => question.match(/\d+/g) ?? []);
  return [...new Set(named.map(Number))];
}

const WATCHED = String.raw`(?:${RUN}|it|this|that|things|ci|(?:(?:the|this|that|my) )?(?:pr|pull request|ci|checks|build|one)(?: #?\d+)?|\S*#\d+|https?:\S+)`;
const FOR_JUMPSEAT = new RegExp(
  "^(?:(?:can|could|would|will) you (?:please |also )?)?(?:" +
    [
      `(?:keep (?:an|a close|your) eye on|keep tabs on|keep watching|watch(?: over)?|monitor|babysit|look after) ${WATCHED}(?:$|,| (?:and|until|till|while|when|once|after|afterwards|for|overnight|too)\\b)`,
      "keep an eye out$|keep (?:me|us) (?:posted|updated|informed|in the loop)",
      `(?:let (?:me|us) know|(?:ping|tell|notify|message|dm) (?:me|us)) (?:when|once|as soon as) (?:${SUBJECT}|the pr|ci|done|finished|ready)\\b`,
      "merge (?:it|this|the pr|the pull request)(?:$| (?:when|once|if|after)\\b)",
      String.raw`(?:add|request) \S+ as (?:a |the )?reviewer$`,
    ].join("|") +
    ")",
);

/** "… and fix any failures" says what a watch is for, and is no work for the present. */
const LATER_FIXES = / and (?:fix|address|handle) (?:any|anything|whatever|what|it if)\b[^.\n]*/i;

/** Whether a message only asks Jumpseat to follow the run or its pull request, as "keep an eye on this" does. */
export function isRequestToFollow(typed: string): boolean {
  return sentencesOf(typed.replace(LATER_FIXES, "")).some((sentence) => FOR_JUMPSEAT.test(essence(sentence)));
}

/** After "don't", "never" or "only", these make a remark: "never mind", "only asking". */
const NO_ORDER = anyOf("mind worry curious asking wondering know understand see seen saw happens happened on in");
const RULE = new RegExp(
  String.raw`^(?:if so,? )?(?:${anyOf(String.raw`don'?t do\snot never always only leave exclude ignore omit stop cancel`)}(?! ${NO_ORDER})|no (?!rush|hurry|pressure|worries|idea)|(?:tell|ask|have) (?:it|them|tracks?|the)\b)`,
);
const WISH = /\b(?:should|must|(?:needs?|has|have) to|i (?:want|need|prefer)|i'd (?:like|rather|prefer))\b/;
const ORDER = new RegExp(`^${CHANGE_VERB} `);
/** What people say around a question about progress: how long it has been, why they ask, and that it can wait. */
const SMALL_TALK = new RegExp(
  String.raw`\b${anyOf(String.raw`
    minutes? mins? hours? while ages forever long slow quiet stuck hung curious wondering checking asking rush hurry
    pressure worries thanks? morning back lunch meeting waiting soon know`)}`,
);
const STATEMENT = new RegExp(String.raw`\s${FINITE_VERB}`);

/**
 * Whether a message has something for the agents besides a question or a request to follow the run, as "How's it going?
 * Don't change the schema" has. Answering only the question would silently drop the rest.
 */
export function hasAddedInstruction(typed: string): boolean {
  if (typed.length > MAX_MIXED_LENGTH) return false;
  const parts = splitSentences(typed).flatMap((sentence) => sentence.split(/, (?:and|but) /));
  const isAboutRun = (part: string): boolean => {
    const words = questionIn(withDigits(part));
    return [ASKS, BARE_REQUEST, FRAGMENT, FOR_JUMPSEAT].some((form) => form.test(words));
  };
  const others = parts.filter((part) => !isAboutRun(part) && !/[?？]/.test(part) && !isQuestion(part)).map(essence);
  if (others.length === parts.length) return false;
  const followsRun = parts.some(isAboutRun);
  return others.some((words) => {
    if (RULE.test(words)) return true;
    // Beside any other question, a statement is likely to be its background: "Why is it 404? It should be 200."
    return followsRun && !SMALL_TALK.test(words) && [WISH, ORDER, STATEMENT].some((form) => form.test(words));
  });
}

/** The sentences of a short message that asks for no change, in lower case. Any other message has none. */
function sentencesOf(typed: string): string[] {
  if (typed.length > MAX_LENGTH) return [];
  const sentences = splitSentences(typed);
  const clauses = sentences.flatMap((sentence) => sentence.replace(ADDRESS, "").split(/,? (?:and|but) |, /));
  return clauses.some(isChangeRequest) ? [] : sentences;
}

function splitSentences(typed: string): string[] {
  return plain(typed).toLowerCase().replace(/[*_]/g, "").split(SENTENCE_BREAK);
}

/** The direct form of a question, without the track that it is addressed to. */
function questionIn(sentence: string): string {
  return essence(sentence.replace(ADDRESS, "")).replace(INDIRECT, "");
}

/** A sentence without its greeting, courtesy and closing punctuation. */
function essence(sentence: string): string {
  return sentence
    .replace(OPENING, "")
    .replace(/(?: :\w+:|[^\p{L}\p{N}])+$/u, "")
    .replace(CLOSING, "");
}

/** Writes "track two" and "the second track" as "track 2". */
function withDigits(sentence: string): string {
  return sentence.replace(/\btrack (\w+)|\bthe (\w+) track\b/g, (all, cardinal = "", ordinal = "") => {
    const number = Math.max(CARDINALS.indexOf(String(cardinal)), ORDINALS.indexOf(String(ordinal))) + 1;
    return number > 0 ? `track ${number}` : all;
  });
}
