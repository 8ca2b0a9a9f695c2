import { closest } from "../util/closest.ts";
import { JumpseatError } from "../util/errors.ts";
import { inlineCode } from "../markdown/index.ts";
import { takeOptions, type OptionMode, type Options } from "./options.ts";
import { formatRef, type Ref } from "./refs.ts";

export const MAX_COMMAND_LENGTH = 10_000;

/** A parsed command. */
export interface Command {
  name: string;
  /** What follows the name, without the options. */
  text: string;
  options: Options;
  /** Set on an `ask` whose text has the form of a prompt file's name and arguments. No such file need exist. */
  prompt?: PromptCall;
}

export interface PromptCall {
  /** In lower case. */
  name: string;
  /** What follows the name. */
  text: string;
}

/** What the grammar needs to know about a command. */
export interface Syntax {
  name: string;
  aliases?: string[];
  /** The options that this command uses. */
  options?: (keyof Options)[];
  /** Rewrites a text that says this command in other words, as "stop watching" says `watch stop`. */
  rephrase?: (text: string) => string | undefined;
  /**
   * `prose` means that any text may follow the name. Otherwise, a function that tells whether the text looks like this
   * command's arguments, valid or not. If it does not, as in "help me understand the cache", the whole message is
   * treated as a question for `ask`.
   */
  takes: "prose" | ((text: string) => boolean);
  /**
   * Whether all of a chat message's text after the name, without options, is one of this command's forms. Such a
   * message is often a sentence, so this is stricter than `takes`. By default, `takes` and `check` must both pass.
   */
  fits?: (text: string, table: readonly Syntax[]) => boolean;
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
 * Parses text whose first word names the command, as after `/copilot`. Text that is not a command becomes `ask`, and a likely typo of a
 * command's name throws a usage error. `subject` is the issue that the request came from, if any.
 */
export function parseCommand(typed: string, table: readonly Syntax[], subject?: Ref): Command {
  checkCommandLength(typed);
  const text = typed.trim().replace(/^\/copilot(?:\s+|$)/i, "") || "help";
  const command = rephrased(text, table);
  const [opening = "", word = ""] = OPENING.exec(command) ?? [];
  const rest = command.slice(opening.length);

  const named = syntaxNamed(word, table);
  if (named && acceptsArguments(named, rest)) return readCommand(named, rest, "prose", subject);

  const strict = table.filter(({ takes }) => takes !== "prose");
  const meant =
    !named && word
      ? strict.find((syntax) => closest(word, [syntax.name]) && acceptsArguments(syntax, rest))
      : undefined;
  if (meant) throw misspeltCommand(word, meant);
  return readQuestion(text);
}

export function checkCommandLength(typed: string): void {
  if (typed.length > MAX_COMMAND_LENGTH) {
    const limit = MAX_COMMAND_LENGTH.toLocaleString("en");
    throw new JumpseatError("too_large", `A command can be ${limit} characters long. Shorten it, or attach a file.`);
  }
}

export function rephrased(text: string, table: readonly Syntax[]): string {
  return table.flatMap(({ rephrase }) => rephrase?.(text) ?? [])[0] ?? text;
}

export function syntaxNamed(word: string, table: readonly Syntax[]): Syntax | undefined {
  return table.find(({ name, aliases = [] }) => [name, ...aliases].includes(word.toLowerCase()));
}

export function misspeltCommand(word: string, meant: Syntax): JumpseatError {
  return new JumpseatError("usage", `There is no command ${inlineCode(word)}. Did you mean \`${meant.name}\`?`);
}

/** Reads text that names no command as a turn of the conversation. */
export function readQuestion(text: string): Command {
  const { rest, options } = takeOptions(text, "sentence");
  // A conversation has no plan to approve, so a text that ends in `--yes` or `--plan` is asking about them.
  if (rest && !options.yes && !options.plan) return { name: "ask", text: rest, options };
  return { name: "ask", text, options: options.private ? { private: true } : {} };
}

function acceptsArguments({ takes }: Syntax, rest: string): boolean {
  if (takes === "prose") return true;
  // Options are removed before the test, even misspelt ones, so that a typo does not turn a command into a question.
  return takes(takeOptions(rest, "prose").rest.replace(/(?:^|\s)(?:--|[—–])[a-z][^]*/i, ""));
}

/** Reads and checks the text after a command's name. `proseMode` applies if the command takes prose. */
export function readCommand(syntax: Syntax, typed: string, proseMode: OptionMode, subject?: Ref): Command {
  const { rest, options } = takeOptions(typed, syntax.takes === "prose" ? proseMode : "arguments");
  const meansSubject = subject && syntax.takesSubject && /^(?:this(?: issue| pr| pull request)?|it)?[.!]?$/i.test(rest);
  const text = meansSubject ? formatRef(subject) : rest;
  // An answer that ignored the agent would look like that agent's. A schedule passes the option on to its command.
  if (options.agent && syntax.name !== "schedule" && !syntax.options?.includes("agent")) {
    const hint = "`--agent` is for `ask`, `fix` and `fleet`.";
    throw new JumpseatError("usage", `\`${syntax.name}\` cannot use a custom agent. ${hint}`);
  }
  syntax.check?.(text);
  return { name: syntax.name, text, options };
}
