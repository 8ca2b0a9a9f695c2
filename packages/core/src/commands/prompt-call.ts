/**
 * Finds the text that may run one of a repository's prompt files. Only GitHub knows which of them exist, so such text
 * stays a turn of the conversation, and the worker runs the prompt in that turn if the repository has it.
 */
import { syntaxNamed, type PromptCall, type Syntax } from "./grammar.ts";
import { CLOSING, withoutFormatting } from "./parse-message.ts";
import { isPromptArguments } from "./sentences.ts";
import { toHalfWidth } from "./typed-text.ts";

/** How a text was addressed to Jumpseat: as a command, in a mention or a direct message, or not at all. */
export type Addressing = "command" | "message" | "overheard";

const NAME = String.raw`[\p{L}\p{N}](?:[\p{L}\p{N}_.-]{0,98}[\p{L}\p{N}])?`;
const WHOLE_NAME = new RegExp(`^${NAME}$`, "u");
/** An editor takes a slash before the name, so people type one here too. */
const OPENING = new RegExp(
  String.raw`^((?:(?:please|pls|(?:can|could|would|will) you)[,\s]+){0,2})(/?)(${NAME})(?::?\s+|:?$|(?=[.!?]$))`,
  "iu",
);

/** Whether typing `name` can run a prompt of that name. Built-in names win. */
export function isPromptName(name: string, table: readonly Syntax[]): boolean {
  return WHOLE_NAME.test(name) && !syntaxNamed(name, table);
}

/** Whether a word is joined from several, as `release-notes` is, and so is unlikely to be an ordinary word. */
export function isCompoundName(word: string): boolean {
  return WHOLE_NAME.test(word) && /\p{L}.*[_-]/u.test(word);
}

/** Reads a text, without its options, as a prompt's name and arguments. Undefined for a sentence. */
export function readPromptCall(
  typed: string,
  addressing: Addressing,
  table: readonly Syntax[],
): PromptCall | undefined {
  const text = withoutFormatting(typed.trim());
  const [opening, politeness, slash, name] = OPENING.exec(toHalfWidth(text)) ?? [];
  if (!opening || !name || !isPromptName(name, table)) return undefined;

  const rest = text.slice(opening.length);
  const isCommand = addressing === "command" || Boolean(slash);
  // "release-notes?" is a question, but "can you explain #12?" is a request.
  if (!politeness && /^[?？]$/.test(rest)) return undefined;
  const isVerbatim = !politeness && /\s$/.test(opening) && (isCommand || rest.endsWith("?"));
  const args = isVerbatim ? rest : rest.replace(CLOSING, "").trim();
  if (!isPromptArguments(args, isCommand)) return undefined;
  // A prompt may be named `explain`, and people also say "explain that again" to each other.
  const isOrdinaryTalk = !isCommand && !isCompoundName(name) && !args.split(/\s+/).every((word) => /[\d=/]/.test(word));
  if (addressing === "overheard" && isOrdinaryTalk) return undefined;
  return { name: name.toLowerCase(), text: args };
}
