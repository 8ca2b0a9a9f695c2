import { hasFalseSuccess, type SuccessClaim } from "./success-marks.ts";

/** What the fake services recorded for one request. */
export interface Observation {
  number: number;
  kind: string;
  /** The request was acknowledged and not refused. Other requests may go unanswered, but must not be answered twice. */
  accepted: boolean;
  /** Text that a complete answer contains. A request that leads to several answers has one text for each. */
  wanted: string | string[];
  /** The model fails this request on purpose, so a reason is its right ending. */
  mustFail?: boolean;
  /** The bot's replies to the request. */
  messages: { text: string; footer?: string; streaming?: boolean; buttons?: string[]; versions?: { text: string }[] }[];
  /** How many thread root messages the bot posted for the request. */
  roots?: number;
  /** How many times the request made its write to GitHub: a comment, an issue, a commit or a pull request. */
  writes?: number;
  /** The success marks that the request could show, each with whether it would be true. */
  claims?: SuccessClaim[];
  /** What the request wrote on GitHub besides its `messages`, such as a pull request's description. */
  githubTexts?: string[];
  /** For a private request: the words that only its sender may see, and all that anyone else could read. */
  privacy?: { words: string[]; publicTexts: string[] };
  /** For a pushed change: what its agent found of `setup`'s result, and which run of `setup` had made that. */
  environment?: { isIntact: boolean; install: string };
}

export type AnswerVerdict = "answered" | "told why not" | "not accepted" | `FAULT: ${string}`;

/** Comparisons ignore whitespace, because it is lost where a long answer is split into several messages. */
const withoutWhitespace = (text: string): string => text.replace(/\s+/g, "");

export const isReason = ({ text }: { text: string }): boolean => /^⚠️/m.test(text);

/**
 * Decides whether a request got each of its answers exactly once, or one error message in its place, and whether what
 * it showed was true and reached only those who may see it.
 */
export function checkAnswer(observation: Observation): AnswerVerdict {
  const { messages, claims = [], githubTexts = [], privacy, environment } = observation;
  const everShown = messages.flatMap((message) => [message, ...(message.versions ?? [])]).map(({ text }) => text);

  if (privacy && isExposed(privacy)) return "FAULT: private text in a public place";
  if (hasFalseSuccess(claims, [...everShown, ...githubTexts]))
    return "FAULT: a success mark on work that was cut short";
  if (environment?.isIntact === false) return "FAULT: a partial or stale environment";
  return countAnswers(observation);
}

function countAnswers({ accepted, wanted, messages, roots = 1, writes = 0, number }: Observation): AnswerVerdict {
  const text = messages.map((message) => message.text).join("\n");
  const times = (part: string | RegExp): number => text.split(part).length - 1;
  const answers = [wanted].flat().map((each) => withoutWhitespace(text).split(withoutWhitespace(each)).length - 1);
  const missing = answers.filter((count) => count === 0).length;
  const reasons = messages.filter(isReason).length;

  if (roots > 1) return "FAULT: two roots";
  if (writes > 1) return "FAULT: a write to GitHub is doubled";
  if (Math.max(...answers) > 1 || reasons > answers.length || times(new RegExp(`\\bRe${number}\\b`)) > 1)
    return "FAULT: two answers";
  if (messages.some(isWorking)) return "FAULT: still working";
  if (reasons > missing && messages.length > 1) return "FAULT: an answer and a reason";
  if (missing === 0) return "answered";
  if (reasons >= missing) return "told why not";
  if (messages.length > 0) return "FAULT: part of an answer, with no reason";
  return accepted ? "FAULT: no answer" : "not accepted";
}

function isExposed({ words, publicTexts }: Observation["privacy"]): boolean {
  const anyWord = new RegExp(`(?:${words.join("|")})(?!\\d)`);
  return publicTexts.some((text) => anyWord.test(text));
}

function isWorking({ footer = "", streaming, buttons = [] }: Observation["messages"][number]): boolean {
  return Boolean(streaming) || footer.includes("Working…") || buttons.includes("Stop");
}

export const isFault = (verdict: string): boolean => verdict.startsWith("FAULT");
