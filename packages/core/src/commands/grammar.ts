import { closest } from "../util/closest.ts";
import { JumpseatError } from "../util/errors.ts";
import { inlineCode } from "../markdown/index.ts";
import { takeOptions, type Options } from "./options.ts";
import { formatRef, type Ref } from "./refs.ts";

export const MAX_COMMAND_LENGTH = 10_000;

/** A parsed command. */
export interface Command {
  name: string;
  /** What follows the name, without the options. */
  text: string;
  options: Options;
}

/** What the grammar needs to know about a command. */
export interface Syntax {
  name: string;
  aliases?: string[];
  /**
   * `prose` means that any text may follow the name. Otherwise, a function that tells whether the text looks like this
   * command's arguments, valid or not. If it does not, as in "help me understand the cache", the whole message is
   * treated as a question for `ask`.
   */
  takes: "prose" | ((text: string) => boolean);
  /** Throws a usage error for invalid arguments, so that they are refused before anything is queued or posted. */
  check?: (text: string) => unknown;
  /** With no arguments, or with "this" or "it", the command applies to the issue that the request came from. */
  takesSubject?: boolean;
  /**
   * Whether, with these arguments, the command only reads: it writes and deletes nothing and starts no coding agent
   * before a button is pressed. A command without this function never counts as read-only.
   */
  readOnly?: (command: Command) => boolean;
}

/** Matches the first word, after any polite prefix such as "please" or "can you". */
const OPENING = /^(?:(?:please|pls|can you|could you)[,\s]+){0,2}([a-z;]+)(?:[:,.!?]*(?:\s+|$)|(?=#))/i;

/**
 * Parses a message from any source into a command. Text that is not a command becomes `ask`, and a likely typo of a
 * command's name throws a usage error. `subject` is the issue that the request came from, if any.
 */
export function parseCommand(typed: string, table: readonly Syntax[], subject?: Ref): Command {
  if (typed.length > MAX_COMMAND_LENGTH) {
    const limit = MAX_COMMAND_LENGTH.toLocaleString("en");
    throw new JumpseatError("too_large", `A command can be ${limit} characters long. Shorten it, or attach a file.`);
  }
  const text = typed.trim().replace(/^\/copilot(?:\s+|$)/i, "") || "help";
  const [opening = "", word = ""] = OPENING.exec(text) ?? [];
  const rest = text.slice(opening.length);

  const named = table.find(({ name, aliases = [] }) => [name, ...aliases].includes(word.toLowerCase()));
  if (named && acceptsArguments(named, rest)) return read(named, rest, subject);

  const strict = table.filter(({ takes }) => takes !== "prose");
  const meant =
    !named && word
      ? strict.find((syntax) => closest(word, [syntax.name]) && acceptsArguments(syntax, rest))
      : undefined;
  if (meant)
    throw new JumpseatError("usage", `There is no command ${inlineCode(word)}. Did you mean \`${meant.name}\`?`);

  return read({ name: "ask", takes: "prose" }, text);
}

function acceptsArguments({ takes }: Syntax, rest: string): boolean {
  if (takes === "prose") return true;
  // Options are removed before the test, even misspelt ones, so that a typo does not turn a command into a question.
  return takes(takeOptions(rest, true).rest.replace(/(?:^|\s)(?:--|[—–])[a-z][^]*/i, ""));
}

function read(syntax: Syntax, typed: string, subject?: Ref): Command {
  const { rest, options } = takeOptions(typed, syntax.takes === "prose");
  const meansSubject = subject && syntax.takesSubject && /^(?:this(?: issue| pr| pull request)?|it)?[.!]?$/i.test(rest);
  const text = meansSubject ? formatRef(subject) : rest;
  syntax.check?.(text);
  return { name: syntax.name, text, options };
}
