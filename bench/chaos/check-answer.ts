/** What the stand-ins show of one request. */
export interface Observation {
  number: number;
  kind: string;
  /** It was acknowledged, and not refused. Any other may go unanswered, but may not be answered twice either. */
  accepted: boolean;
  /** What a whole answer says. */
  wanted: string;
  /** The bot's messages in answer. */
  messages: { text: string; footer?: string; streaming?: boolean; buttons?: string[] }[];
  /** The roots that the bot has posted for it. */
  roots?: number;
  /** The comments or pull requests that it has led to on GitHub. */
  writes?: number;
}

export type AnswerVerdict = "answered" | "told why not" | "not accepted" | `FAULT: ${string}`;

/** Long answers are split between words. */
const withoutWhitespace = (text: string): string => text.replace(/\s+/g, "");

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
