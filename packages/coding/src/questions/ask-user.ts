import { clip, tool, type Request, type TaskContext, type Tool } from "@jumpseat/core";
import { excerpt, paragraphs } from "@jumpseat/toolkit";
import { z } from "zod";

const MAX_QUESTION = 3000;
const MAX_BUTTONS = 5;
const MAX_LABEL = 75;
const NO_ANSWER =
  "There is no answer yet. Go on if a safe assumption will do, and state it. " +
  "Otherwise undo your changes and end your turn with the question.";

const CODE_OR_URL = /```[^]*?(?:```|$)|`[^`\n]*`|https?:\/\/\S*[^\s?]/g;
const QUESTION_MARK = /\?(?![\w.?=])|[？؟]/;
const REQUEST_FOR_INPUT =
  /\b(?:please (?:tell|clarify|confirm|specify|provide|share|choose)|(?:let me|I need to) know (?:wh|how))/i;

/** Whether the request came from a chat thread in which its requester can answer an agent. */
export function canAskRequester({ place, unattended }: Request): boolean {
  return !unattended && place !== undefined && place.platform !== "github";
}

/** The question in an agent's last message, with the text that explains it. Undefined if it asks nothing. */
export function questionIn(message: string): string | undefined {
  const prose = message.replace(CODE_OR_URL, "code");
  if (!QUESTION_MARK.test(prose) && !REQUEST_FOR_INPUT.test(prose)) return undefined;
  return excerpt(message.trim(), MAX_QUESTION);
}

/** Lets a track's agent ask in the middle of its turn. The track posts no messages, so its fleet relays the question. */
export function askUserTool({ inbox }: Pick<TaskContext, "inbox">, onAnswer: (text: string) => void): Tool {
  return tool({
    name: "ask_user",
    description: "Asks the person who wants this change, and waits for their answer.",
    parameters: z.object({
      question: z.string().trim().min(1),
      choices: z.array(z.string().trim().min(1)).optional().describe("Short answers to choose from."),
    }),
    label: () => "Asking you",
    async run({ question, choices = [] }) {
      const fitButtons = choices.length <= MAX_BUTTONS && choices.every(({ length }) => length <= MAX_LABEL);
      const list = !fitButtons && choices.map((choice) => `- ${choice}`).join("\n");
      const answer = await inbox.ask({
        text: clip(paragraphs(question, list), MAX_QUESTION),
        choices: fitButtons ? choices.map((label) => ({ label })) : [],
        typed: true,
      });
      const text = typeof answer === "number" ? choices[answer] : answer?.text;
      if (text === undefined) return NO_ANSWER;
      onAnswer(text);
      return `They answered: ${text}`;
    },
  });
}
