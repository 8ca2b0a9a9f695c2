import { closest } from "../util/closest.ts";
import { JumpseatError } from "../util/errors.ts";
import { clip, inlineCode } from "../markdown/index.ts";
import { isPartOfSentence } from "./options-in-sentence.ts";
import { parseRepo } from "./refs.ts";
import { maskCode, toHalfWidth } from "./typed-text.ts";

const FLAGS = ["private", "fresh", "yes", "plan"] as const;
const VALUED = ["repo", "branch", "model", "agent", "planner-model", "track-model"] as const;

type Flag = (typeof FLAGS)[number];
type Valued = (typeof VALUED)[number];

export type Options = Partial<Record<Flag, true> & Record<Valued, string>>;

export const OPTIONS: Record<keyof Options, { value?: string; summary: string }> = {
  repo: { value: "owner/repo", summary: "Use this repository" },
  branch: { value: "name", summary: "Use this branch" },
  model: { value: "name", summary: "Use this model" },
  "planner-model": { value: "name", summary: "Plan a fleet with this model" },
  "track-model": { value: "name", summary: "Run the tracks on this model" },
  agent: { value: "name", summary: "Use this custom agent" },
  private: { summary: "Answer by direct message" },
  fresh: { summary: "Skip the cache" },
  yes: { summary: "Approve the plan without asking" },
  plan: { summary: "Plan only" },
};

/** Matches an option. Phone keyboards replace `--` with an en or em dash, so those are accepted too. */
const OPTION = /^(?:--|[—–]-?)([a-z][a-z-]*)(?:=(.*))?$/i;

/** An option found in the text. It spans the words from index `from` up to, but not including, `to`. */
interface FoundOption {
  name: string;
  value?: string;
  from: number;
  to: number;
}

/** Also matches the usual slips, a single hyphen or a phone's long dash, because missing one would publish the answer. */
const PRIVATE = /(?:(?<![\w/-])--|(?<!\S)-|(?<![\p{L}\p{N}])[—–]-?)private(?![a-z\d]|[-_][a-z\d])/iu;

/**
 * Where options are looked for. `arguments`: everywhere. `prose`: only well-formed options at either end, so that a
 * question about `git push --force` arrives as it was typed. `sentence`: of those, only the ones that the sentence does
 * not talk about.
 */
export type OptionMode = "arguments" | "prose" | "sentence";

/** Separates a command's options from the rest of its text. `--private` counts anywhere outside code formatting. */
export function takeOptions(text: string, mode: OptionMode): { rest: string; options: Options } {
  const words = [...text.matchAll(/\S+/g)];
  const all = findOptions(words.map(([word]) => word));
  const found = mode === "arguments" ? all : givenInProse(all, text, words, mode);
  const options: Options = asksForPrivacy(text) ? { private: true } : {};
  for (const option of found) Object.assign(options, read(option));
  return { rest: without(found, text, words), options };
}

/** The text without anything that looks like an option, even a misspelt one. */
export function withoutOptions(text: string): string {
  const words = [...text.matchAll(/\S+/g)];
  return without(findOptions(words.map(([word]) => word)), text, words);
}

/** Whether `--private` is anywhere outside code formatting, whatever punctuation surrounds it. */
export function asksForPrivacy(text: string): boolean {
  return PRIVATE.test(maskCode(toHalfWidth(text)));
}

function without(found: FoundOption[], text: string, words: RegExpExecArray[]): string {
  let rest = "";
  let cursor = 0;
  for (const option of found) {
    rest += text.slice(cursor, words[option.from]?.index);
    cursor = words[option.to]?.index ?? text.length;
  }
  return (rest + text.slice(cursor)).trim();
}

function givenInProse(all: FoundOption[], text: string, words: RegExpExecArray[], mode: OptionMode): FoundOption[] {
  const masked = maskCode(text);
  const offsetOf = (word: number): number => words[word]?.index ?? text.length;
  const isMentioned = ({ from }: FoundOption): boolean =>
    isPartOfSentence(text.slice(0, offsetOf(from)), text.slice(offsetOf(from + 1)).trimEnd());
  const candidates = all.filter((option) => isWellFormed(option) && masked[offsetOf(option.from)] !== "`");
  const given = mode === "sentence" ? candidates.filter((option) => !isMentioned(option)) : candidates;
  const atEnds = new Set(atEitherEnd(given, words.length));
  return given.filter((option) => atEnds.has(option) || (option.name === "private" && !isMentioned(option)));
}

function findOptions(words: string[]): FoundOption[] {
  return words.flatMap((word, from) => {
    const [, typed, attached] = OPTION.exec(word) ?? [];
    if (!typed) return [];
    const name = typed.toLowerCase();
    const next = words[from + 1];
    const takesNext = isValued(name) && attached === undefined && next !== undefined && !OPTION.test(next);
    const value = (takesNext ? next : attached)?.replace(/^["'`“‘„]|["'`”’“]$/g, "");
    return [{ name, value, from, to: from + (takesNext ? 2 : 1) }];
  });
}

/** Keeps the options that form an unbroken sequence at the start or the end of a text of `count` words. */
function atEitherEnd(found: FoundOption[], count: number): FoundOption[] {
  let start = 0;
  let end = count;
  for (const option of found) if (option.from === start) start = option.to;
  for (const option of found.toReversed()) if (option.to === end) end = option.from;
  return found.filter((option) => option.to <= start || option.from >= end);
}

function isWellFormed({ name, value }: FoundOption): boolean {
  if (isFlag(name)) return value === undefined;
  return isValued(name) && !!value && (name !== "repo" || parseRepo(value) !== undefined);
}

function read(option: FoundOption): Options {
  const { name, value = "" } = option;
  if (isWellFormed(option)) return { [name]: isFlag(name) || (name === "repo" ? parseRepo(value) : value) };
  if (isFlag(name)) throw new JumpseatError("usage", `\`--${name}\` takes no value.`);
  if (isValued(name)) {
    throw new JumpseatError("usage", `\`--${name}\` needs a value, as in \`--${name} ${OPTIONS[name].value ?? ""}\`.`);
  }
  const meant = closest(name, Object.keys(OPTIONS));
  const hint = meant ? `Did you mean \`--${meant}\`?` : "`help all` lists the options.";
  throw new JumpseatError("usage", `There is no option ${inlineCode(clip(`--${name}`, 40))}. ${hint}`);
}

function isFlag(name: string): name is Flag {
  return FLAGS.some((flag) => flag === name);
}

function isValued(name: string): name is Valued {
  return VALUED.some((valued) => valued === name);
}
