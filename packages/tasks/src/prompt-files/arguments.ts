/** Splits the text after a prompt's name into the values of its `${input:…}` variables. */
import { clip, closest, inlineCode, JumpseatError } from "@jumpseat/core";
import type { PromptFile } from "@jumpseat/toolkit";

type Signature = Pick<PromptFile, "name" | "inputs" | "argumentHint">;

export interface PromptArguments {
  inputs: Record<string, string>;
  /** The text that no variable took. */
  extra: string;
}

/** A word or a quoted phrase, with or without `name=` before it. Phones and chat apps make quotes curly. */
const ARGUMENT =
  /(?:(?:--)?([\p{L}_][\p{L}\p{N}_.-]{0,99})=)?(?:(?:["“„]([^"“”]*)["“”]|['‘]([^'‘’]*)['’]|`([^`]*)`)(?=\s|$)|(\S*))(\s*)/gu;

interface Argument {
  name?: string;
  value: string;
  /** Exactly as typed, with the space that follows it. */
  typed: string;
  isQuoted: boolean;
}

/**
 * Gives `name=value` to that variable, and then a word or a quoted phrase to each of the others, in order. The last
 * takes all the remaining text, unless its value is quoted. Throws a usage error that shows the form to type.
 */
export function bindArguments(prompt: Signature, text: string): PromptArguments {
  const values = new Map<string, string>();
  const positional: Argument[] = [];
  for (const argument of splitArguments(prompt, text)) {
    const name = argument.name && inputNamed(prompt, argument.name);
    if (!name) positional.push(argument);
    else if (values.has(name)) throw usageError(prompt, `${inlineCode(name)} is given twice.`);
    else values.set(name, valueOf(argument));
  }

  const open = prompt.inputs.filter(({ name }) => !values.has(name));
  const missing = open.slice(positional.length);
  if (missing.length > 0) {
    const list = new Intl.ListFormat("en").format(missing.map(describeInput));
    throw usageError(prompt, `${inlineCode(prompt.name)} needs a value for ${list}.`);
  }
  for (const input of open) {
    const [first] = positional;
    const isPhrase = first?.isQuoted && !first.name;
    const taken = positional.splice(0, input === open.at(-1) && !isPhrase ? Infinity : 1);
    values.set(input.name, isPhrase ? first.value : asTyped(taken).replace(/,$/, ""));
  }
  return { inputs: Object.fromEntries(values), extra: asTyped(positional) };
}

/** The usage line, such as `release-notes <version>`. */
export function formOf({ name, inputs, argumentHint }: Signature): string {
  const hint = argumentHint && `[${clip(argumentHint.replace(/\s+/g, " ").replace(/^\[([^[\]]*)\]$/, "$1"), 60)}]`;
  const args = inputs.length > 0 ? inputs.map((input) => `<${input.name}>`).join(" ") : hint;
  return args ? `${name} ${clip(args, 200)}` : name;
}

export function describeInput({ name, placeholder }: Signature["inputs"][number]): string {
  return placeholder ? `${inlineCode(name)} (${inlineCode(clip(placeholder, 100))})` : inlineCode(name);
}

function splitArguments(prompt: Signature, text: string): Argument[] {
  const args: Argument[] = [];
  for (const [typed, name, double, single, code, word] of text.trim().matchAll(ARGUMENT)) {
    if (!typed) continue;
    const argument = { name, value: double ?? single ?? code ?? word ?? "", typed, isQuoted: word === undefined };
    const label = !name && labelOf(prompt, args.at(-1));
    args.push(label ? { ...argument, name: label, typed: `${args.pop()?.typed ?? ""}${typed}` } : argument);
  }
  return args;
}

/** The input that an option such as `--version` names, so that the next word is its value. */
function labelOf({ inputs }: Signature, argument: Argument | undefined): string | undefined {
  if (!argument || argument.name || argument.isQuoted) return undefined;
  const option = /^(?:--|[—–])(.+)$/.exec(argument.value)?.[1];
  return option && inputs.find(({ name }) => comparable(name) === comparable(option))?.name;
}

/** A comma after an unquoted value separates it from the next. */
function valueOf({ value, isQuoted }: Argument): string {
  return isQuoted ? value : value.replace(/,$/, "");
}

/** Other text with an equals sign, such as `LOG_LEVEL=debug`, is an ordinary value, unless it is plainly a typo. */
function inputNamed(prompt: Signature, typed: string): string | undefined {
  const names = prompt.inputs.map(({ name }) => name);
  const found = names.find((name) => name === typed) ?? names.find((name) => comparable(name) === comparable(typed));
  const meant = !found && typed.length > 3 && closest(typed, names);
  if (meant) throw usageError(prompt, `There is no input ${inlineCode(typed)}. Did you mean ${inlineCode(meant)}?`);
  return found;
}

function comparable(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

function asTyped(args: Argument[]): string {
  return args
    .map(({ typed }) => typed)
    .join("")
    .trim();
}

function usageError(prompt: Signature, cause: string): JumpseatError {
  const quoting = prompt.inputs.length > 1 ? ", with quotes around a value that has spaces" : "";
  return new JumpseatError("usage", `${cause} Type ${inlineCode(formOf(prompt))}${quoting}.`);
}
