/** Reads an ordinary chat message, which is a command only if all of it fits one. Anything else is conversation. */
import { closest } from "../util/closest.ts";
import { hasCode } from "../util/errors.ts";
import { refersToContext } from "./context-reference.ts";
import {
  checkCommandLength,
  misspeltCommand,
  parseCommand,
  readCommand,
  readQuestion,
  rephrased,
  syntaxNamed,
  type Command,
  type Syntax,
} from "./grammar.ts";
import { asksForPrivacy, takeOptions, withoutOptions } from "./options.ts";
import { looksLikeRefs, type Ref } from "./refs.ts";
import { toHalfWidth } from "./typed-text.ts";

/** Bold, italics or code around a message's first word, or around all of it but its options and punctuation. */
const FORMATTED_WORD = /^((?:(?:please|pls|can you|could you)[,\s]+){0,2})([*_`]{1,3})([^\s*_`]+)\2/i;
const FORMATTED_WHOLE = /^([*_`]{1,3})(?![*_`])((?:(?!\1)[^])+)\1([.!?]?(?:\s+(?:--|[—–])[a-z].*)?)$/i;
const FORMATTED_ARGUMENT = /(?<!\S)(?:(\*{1,3}|`)([\w#.-][^\s*`]*)\1|(_{1,2})(#\d+)\3)(?=[,.!?]?(?:\s|$))/g;
const OPENING =
  /^((?:(?:please|pls|(?:can|could|would|will) you)[,\s]+){0,2})(tl[;:]dr|[a-z]+)(?:[:,]?\s+|:?$|(?=#|[.!?。]+$))/i;
/** Politeness and punctuation after a command. A full stop that is part of a path is not punctuation. */
export const CLOSING = /(?:(?:^|[,\s]\s?)(?:for me|please|pls|thanks|thank you|thx))*(?:[!?。]{1,9}|(?<![./\s])\.)?$/i;
/** A reference typed with a space, as in `acme/api #7`. */
const SPLIT_REF = /^([\w-]+\/[\w.-]+) +(?=#\d)/;
const ONLY_NUMBERS = /^\S*\d\S*(?:\s+\S*\d\S*)*$/;

interface Opening {
  word: string;
  /** What follows the word, as typed. */
  rest: string;
  /** It starts with "please" or "can you", so that it is a request even if it ends in a question mark. */
  isPolite: boolean;
}

/** Whether running a command by mistake would lose nothing: it only reads, or it stops a run that `retry` restarts. */
export function isHarmless(syntax: Syntax, command: Command): boolean {
  const stops = syntax.name === "stop" || (syntax.name === "watch" && /^stop\b/i.test(command.text));
  return stops || syntax.readOnly?.(command) === true;
}

/** Parses a chat message. Throws a usage error only for what is plainly a mistyped command, never for a sentence. */
export function parseMessage(typed: string, table: readonly Syntax[], subject?: Ref): Command {
  checkCommandLength(typed);
  const text = typed.replace(/^[\s\u200b\u2060]+/, "").trimEnd();
  if (!text || /^\/copilot(?:\s|$)/i.test(text)) return parseCommand(text, table, subject);

  const unformatted = withoutFormatting(text);
  const command = findCommand(rephrased(unformatted, table), table, subject) ?? readQuestion(text);
  const isPrivate = asksForPrivacy(text) || asksForPrivacy(unformatted);
  return isPrivate ? { ...command, options: { ...command.options, private: true } } : command;
}

export function withoutFormatting(text: string): string {
  const unwrapped = text.replace(FORMATTED_WHOLE, (_all, _mark, inner: string, end: string) => inner.trim() + end);
  return unwrapped.replace(FORMATTED_WORD, "$1$3");
}

function findCommand(text: string, table: readonly Syntax[], subject?: Ref): Command | undefined {
  const leading = /^(?:--|[—–]-?)private\s+/i.exec(toHalfWidth(text))?.[0].length ?? 0;
  const [start, politeness, word] = OPENING.exec(toHalfWidth(text.slice(leading))) ?? [];
  if (!start || !word) return undefined;
  const opening = { word: word.replace(":", ";"), rest: text.slice(leading + start.length), isPolite: !!politeness };
  const syntax = syntaxNamed(opening.word, table);
  if (syntax) return readAs(syntax, opening, table, subject);
  refuseTypo(opening, table);
  return undefined;
}

/** Reads what follows a command's name as its arguments, if it fits them without its formatting and closing words. */
function readAs(syntax: Syntax, opening: Opening, table: readonly Syntax[], subject?: Ref): Command | undefined {
  const { rest, isPolite } = opening;
  const isProse = syntax.takes === "prose" && !looksLikeRefs(withoutOptions(toHalfWidth(rest)));
  const exact = isProse ? rest : toHalfWidth(rest).replace(FORMATTED_ARGUMENT, "$2$4").replace(SPLIT_REF, "$1");
  const trimmed = exact.replace(CLOSING, "").trim();
  if (syntax.name === "ask") return readIfFits(syntax, trimmed && rest, table, subject);
  if (syntax.takes === "prose") {
    // "can you fix #12?" is as plain as an order, but a longer question may be asking whether it can be done.
    const isShort = !isProse || refersToContext(trimmed);
    return readIfFits(syntax, isShort && (isPolite || !exact.endsWith("?")) ? trimmed : exact, table, subject);
  }

  // A schedule ends in another command's text, which keeps its punctuation.
  const endsInText = trimmed.split(/\s+/).length > 2 && syntax.fits?.(withoutOptions(exact), table) === true;
  const command = readIfFits(syntax, endsInText ? exact : trimmed, table, subject);
  if (!command || endsInText || isPolite) return command;
  // "logout?" is a question and "Clear!" means "understood". Acting on either would lose something.
  const isRemark = exact.endsWith("?") || (syntax.name === "clear" && !command.text && /[.!。]$/.test(exact));
  return isRemark && !syntax.readOnly?.(command) ? undefined : command;
}

function readIfFits(syntax: Syntax, typed: string, table: readonly Syntax[], subject?: Ref): Command | undefined {
  const { takes, fits, takesSubject, name } = syntax;
  const text = takes === "prose" ? takeOptions(typed, "sentence").rest : withoutOptions(typed);
  const isReference = takesSubject === true && takes !== "prose" && !subject && refersToContext(text);
  if (isReference) return { name, text, options: takeOptions(typed, "arguments").options };
  if (!(fits ? fits(text, table) : takes === "prose" || takes(text))) return undefined;
  try {
    return readCommand(syntax, typed, "sentence", subject);
  } catch (error) {
    const isMistypedCommand = fits !== undefined || ONLY_NUMBERS.test(text) || !hasCode(error, "usage");
    if (isMistypedCommand) throw error;
    // A bare "tl;dr" or "review" is about its surroundings.
    return takesSubject && !text ? readIfFits(syntax, `this ${typed}`, table, subject) : undefined;
  }
}

/** Throws for "sumarize #12". "reviewed #7" and "preview #7" are other words, and not typos. */
function refuseTypo({ word, rest }: Opening, table: readonly Syntax[]): void {
  if (!/^\S*#\d+$/.test(withoutOptions(rest)) || /(?:s|d|r|ing|ly)$/i.test(word)) return;
  const meant = table.find(
    ({ name, takes, takesSubject }) =>
      takesSubject && takes !== "prose" && word.toLowerCase().startsWith(name.charAt(0)) && closest(word, [name]),
  );
  if (meant) throw misspeltCommand(word, meant);
}
