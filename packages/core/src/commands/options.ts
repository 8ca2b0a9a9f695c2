import { closest } from "../util/closest.ts";
import { JumpseatError } from "../util/errors.ts";
import { clip, inlineCode } from "../markdown/index.ts";
import { parseRepo } from "./refs.ts";

const FLAGS = ["private", "fresh", "yes", "plan"] as const;
const VALUED = ["repo", "branch", "model"] as const;

type Flag = (typeof FLAGS)[number];
type Valued = (typeof VALUED)[number];

export type Options = Partial<Record<Flag, true> & Record<Valued, string>>;

export const OPTIONS: Record<keyof Options, { value?: string; summary: string }> = {
  repo: { value: "owner/repo", summary: "Use this repository" },
  branch: { value: "name", summary: "Use this branch" },
  model: { value: "name", summary: "Use this model" },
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

/**
 * Separates a command's options from the rest of its text. In `prose`, only well-formed options at either end count,
 * so that a question about `git push --force` arrives as it was typed.
 */
export function takeOptions(text: string, prose: boolean): { rest: string; options: Options } {
  const words = [...text.matchAll(/\S+/g)];
  const all = findOptions(words.map(([word]) => word));
  const found = prose ? atEitherEnd(all.filter(isWellFormed), words.length) : all;
  const options: Options = {};
  let rest = "";
  let cursor = 0;
  for (const option of found) {
    Object.assign(options, read(option));
    rest += text.slice(cursor, words[option.from]?.index);
    cursor = words[option.to]?.index ?? text.length;
  }
  return { rest: (rest + text.slice(cursor)).trim(), options };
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
