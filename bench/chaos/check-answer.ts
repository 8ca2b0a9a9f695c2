/** What the fake services recorded for one request. */
export interface Observation {
  number: number;
  kind: string;
  /** The request was acknowledged and not refused. Other requests may go unanswered, but must not be answered twice. */
  accepted: boolean;
  /** Text that a complete answer contains. */
  wanted: string;
  /** The bot's replies to the request. */
  messages: { text: string; footer?: string; streaming?: boolean; buttons?: string[] }[];
  /** How many thread root messages the bot posted for the request. */
  roots?: number;
  /** How many comments or pull requests the request created on GitHub. */
  writes?: number;
}

export type AnswerVerdict = "answered" | "told why not" | "not accepted" | `FAULT: ${string}`;

/** Comparisons ignore whitespace, because it is lost where a long answer is split into several messages. */
const withoutWhitespace = (text: string): string => text.replace(/\s+/g, "");

/** Decides whether a request got exactly one complete answer, or one error message in its place. */
export function checkAnswer({ accepted, wanted, messages, roots = 1, writes = 0, number }: Observation): AnswerVerdict {
  const text = messages.map((message) => message.text).join("\n");
  const times = (part: string | RegExp): number => text.split(part).length - 1;
  const answers = withoutWhitespace(text).split(withoutWhitespace(wanted)).length - 1;
  const reasons = messages.filter((message) => /^⚠️/m.test(message.text)).length;

  if (roots > 1) return "FAULT: two roots";
  if (writes > 1) return "FAULT: a write to GitHub is doubled";
  if (answers > 1 || reasons > 1 || times(new RegExp(`\\bRe${number}\\b`)) > 1) return "FAULT: two answers";
  if (messages.some(isWorking)) return "FAULT: still working";
  if (answers === 1) return reasons === 1 && messages.length > 1 ? "FAULT: an answer and a reason" : "answered";
  if (reasons === 1) return "told why not";
  if (messages.length > 0) return "FAULT: part of an answer, with no reason";
  return accepted ? "FAULT: no answer" : "not accepted";
}

function isWorking({ footer = "", streaming, buttons = [] }: Observation["messages"][number]): boolean {
  return Boolean(streaming) || footer.includes("Working…") || buttons.includes("Stop");
}

export const isFault = (verdict: string): boolean => verdict.startsWith("FAULT");
