import { inlineCode, JumpseatError } from "@jumpseat/core";
import { parseDocument } from "yaml";
import { splitList, unquote } from "./lists.ts";

const KEYS = [
  "agent",
  "applyTo",
  "argument-hint",
  "description",
  "disable-model-invocation",
  "excludeAgent",
  "infer",
  "mode",
  "model",
  "name",
  "tools",
  "user-invocable",
  "user-invokable",
] as const;
type Key = (typeof KEYS)[number];

const KEY = /^["']?([A-Za-z][\w-]{0,63})["']? {0,8}:(?!\/\/)/;
const EMPTY = /^(?:|~|null)$/i;
const BLOCK_SCALAR = /^[|>][+-]?\d?(?:\s|$)/;

/** `applyTo`, `apply-to` and `Apply_To` are one key. */
const canonical = (key: string): string => key.toLowerCase().replace(/[-_]/g, "");
const KNOWN = new Set(KEYS.map(canonical));

export const keyOf = (line: string): string | undefined => KEY.exec(line)?.[1];
export const isKnownKey = (key: string | undefined): boolean => key !== undefined && KNOWN.has(canonical(key));

/**
 * Front matter as people write it. Editors accept much that YAML does not, such as `applyTo: *.ts` or a colon in a
 * description, so a value that is not valid YAML is read as plain text or a plain list. Values are read on demand, so
 * a mistake under a key that Jumpseat does not use costs nothing.
 */
export class FrontMatter {
  /** The text after each key's colon. There are several if the key is repeated. */
  readonly #sources = new Map<string, string[]>();
  /** The values of the whole, if it is valid YAML. Only there can an alias be resolved. */
  readonly #values = new Map<string, unknown>();

  constructor(lines: string[]) {
    const spaced = lines.map((line) => line.replace(/^\s+/, (indent) => indent.replace(/[^ ]/g, "  ")));
    for (const { key, source } of splitEntries(spaced)) {
      this.#sources.set(key, [...(this.#sources.get(key) ?? []), source.trimEnd()]);
    }
    const whole = parseYaml(spaced.join("\n"));
    if (isMapping(whole)) for (const [key, value] of Object.entries(whole)) this.#values.set(canonical(key), value);
  }

  /** Undefined if the key is missing or has no value. */
  text(key: Key): string | undefined {
    const { source, value } = this.#read(key);
    const plain = withoutComments(source ?? "")
      .replace(/\s+/g, " ")
      .trim();
    // YAML would cut "Summarize #12" at the number, and read the hint "[version]" as a list.
    const isYaml = typeof value === "string" && (source === undefined || /^["'|>*&]/.test(plain));
    const text = isYaml ? value.trim() : unquote(plain.replace(BLOCK_SCALAR, ""));
    return EMPTY.test(text) ? undefined : text;
  }

  /** A list, or values separated by commas. Undefined if the key is missing, and empty if it has no value. */
  list(key: Key): string[] | undefined {
    const { source, value } = this.#read(key);
    if (source === undefined && value === undefined) return undefined;
    const items = value === undefined ? looseItems(source ?? "") : [value ?? ""].flat();
    if (!items?.every((item) => typeof item === "string")) throw wrongValue(key, "a list of names");
    return items.flatMap(splitList).filter((item) => !EMPTY.test(item));
  }

  flag(key: Key): boolean | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (/^(?:true|yes|on)$/i.test(text)) return true;
    if (/^(?:false|no|off)$/i.test(text)) return false;
    throw wrongValue(key, "`true` or `false`");
  }

  #read(key: Key): { source?: string; value: unknown } {
    const [source, ...others] = this.#sources.get(canonical(key)) ?? [];
    if (others.some((other) => other !== source)) {
      throw new JumpseatError("usage", `Its front matter sets ${inlineCode(key)} more than once.`);
    }
    if (source === undefined || this.#values.has(canonical(key))) {
      return { source, value: this.#values.get(canonical(key)) };
    }
    const alone = parseYaml(`value: ${source}`);
    return { source, value: isMapping(alone) ? alone.value : undefined };
  }
}

export const wrongValue = (key: Key, expected: string): JumpseatError =>
  new JumpseatError("usage", `In its front matter, ${inlineCode(key)} must be ${expected}.`);

function splitEntries(lines: string[]): { key: string; source: string }[] {
  const entries: { key: string; source: string; indent: number; isComplete: boolean }[] = [];
  for (const line of lines) {
    const text = line.trimStart();
    const indent = line.length - text.length;
    const [start, key] = KEY.exec(text) ?? [];
    const last = entries.at(-1);
    // A `tools` that is indented by mistake must not become part of the description above it.
    if (start && key && (!last || indent <= last.indent || (last.isComplete && isKnownKey(key)))) {
      const source = text.slice(start.length).trim();
      const isOpenQuote = /^["']/.test(source) && !source.includes(source.charAt(0), 1);
      const isComplete = withoutComments(source) !== "" && !BLOCK_SCALAR.test(source) && !isOpenQuote;
      entries.push({ key: canonical(key), source, indent, isComplete });
    } else if (last) last.source += `\n${line}`;
  }
  return entries;
}

/** The items of a list that is not valid YAML. Undefined if its bracket is never closed. */
function looseItems(source: string): string[] | undefined {
  const text = withoutComments(source).trim();
  if (text.startsWith("[") && !text.includes("]")) return undefined;
  const inner = /^\[[^]*\],?$/.test(text) ? text.slice(1, text.lastIndexOf("]")) : text;
  return inner.split("\n").map((line) => line.trim().replace(/^(?:-\s*|\*\s+(?=\w))/, ""));
}

/** A `#` before a digit or a letter is kept, unless it starts a line: it is an issue's number or a channel. */
const withoutComments = (source: string): string => source.replace(/(?:^|[ \t])#(?:[ \t].*)?$|\n#.*/gm, "");

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Every scalar is read as a string, so that `4.10` stays as written. Undefined if the text is not valid YAML. */
function parseYaml(text: string): unknown {
  try {
    const document = parseDocument(text, { schema: "failsafe", prettyErrors: false, logLevel: "silent" });
    // An unquoted `!dist/**` is an unknown tag, which is only a warning.
    return document.errors.length + document.warnings.length > 0 ? undefined : document.toJS();
  } catch {
    // An alias without an anchor, too many aliases, or nesting that overflows the stack.
    return undefined;
  }
}
