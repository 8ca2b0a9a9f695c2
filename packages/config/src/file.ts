import { closest, messageOf } from "@jumpseat/core";
import { isMap, isScalar, LineCounter, parseDocument, visit, type Document, type YAMLError } from "yaml";
import { z } from "zod";
import { fileSchema, type FileSettings } from "./file-schema.ts";
import type { ReadResult } from "./read-text.ts";

/** The wildcard in a key path: it matches any record key or list index. */
const ANY = "<name>";

/** Parses and validates the text of jumpseat.yml. `name` is the file name to use in error messages. */
export function parseFile(text: string, name: string): ReadResult<FileSettings> {
  const yaml = parseYaml(text.replace(/\r\n?/g, "\n").replaceAll("\u00a0", " "));
  const result = yaml.problems.length === 0 ? fileSchema.safeParse(yaml.value ?? {}) : undefined;
  const problems = result?.error?.issues.flatMap(describeIssue) ?? yaml.problems;
  return { value: result?.data, problems: problems.map((problem) => `${name}: ${problem}`) };
}

function parseYaml(text: string): ReadResult<unknown> {
  const lines = text.split("\n");
  const lineCounter = new LineCounter();
  // Pretty errors quote the file, which may hold a secret.
  const document = parseDocument(text, { intAsBigInt: true, prettyErrors: false, lineCounter });
  const describe = ({ code, message, pos }: YAMLError): string => {
    const { line } = lineCounter.linePos(pos[0]);
    const key = /^\s*([\w-]+):/.exec(lines[line - 1] ?? "")?.[1];
    const place = key ? `line ${line} (${key})` : `line ${line}`;
    if (code === "TAB_AS_INDENT") return `${place} is indented with a tab. YAML needs spaces.`;
    if (code === "DUPLICATE_KEY") return `${place} repeats a key. Merge the two.`;
    return `${place} is not valid YAML (${message}). Check its indentation, brackets and quotes.`;
  };
  // A tab causes follow-on errors, so if there are tab errors only those are reported.
  const tabs = document.errors.filter(({ code }) => code === "TAB_AS_INDENT");
  if (document.errors.length > 0) return { problems: (tabs.length > 0 ? tabs : document.errors).map(describe) };
  keepSpelling(document);
  try {
    return { value: document.toJS({ reviver: revive }), problems: [] };
  } catch (error) {
    return { problems: [`${messageOf(error)}. Put quotes around a value that starts with *.`] };
  }
}

/** Variables and headers are text. As numbers, a version `3.10` would become `3.1`, and a mode `0755` would lose its zero. */
function keepSpelling(document: Document): void {
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || (key.value !== "env" && key.value !== "headers") || !isMap(value)) return;
      for (const { value: item } of value.items)
        if (isScalar(item) && ["number", "bigint"].includes(typeof item.value)) item.value = item.source;
    },
  });
}

/**
 * Normalizes parsed YAML. An integer too large for a JavaScript number (a Discord id) becomes a string, and a key with
 * no value becomes undefined. An empty list item is kept so that validation rejects it: `- #general` is a YAML comment,
 * and dropping it would leave an empty list, which allows every channel.
 */
function revive(_key: unknown, value: unknown): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  // Keep the key itself, so that a misspelt key is still reported.
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, inner ?? undefined]));
}

/** Turns a zod issue into messages. For an unknown key, it suggests a similar key or the section that it belongs in. */
function describeIssue(issue: z.core.$ZodIssue): string[] {
  if (issue.code !== "unrecognized_keys") return [`${z.core.toDotPath(issue.path) || "the file"} ${issue.message}`];
  const known = keyPaths(fileSchema);
  const isSibling = (path: string[]): boolean =>
    path.length === issue.path.length + 1 && issue.path.every((step, at) => path[at] === step || path[at] === ANY);
  const siblings = known.filter(isSibling).flatMap((path) => path.slice(-1));
  return issue.keys.map((key) => {
    const problem = `${z.core.toDotPath([...issue.path, key])} is not a setting.`;
    const meant = closest(key, siblings);
    if (meant) return `${problem} Did you mean ${meant}?`;
    const pathElsewhere = known.find((path) => path.length > 1 && path.at(-1) === key);
    if (pathElsewhere) return `${problem} Indent it under ${pathElsewhere.slice(0, -1).join(".")}.`;
    return `${problem} Remove it, or use one of ${siblings.join(", ")}.`;
  });
}

/** Lists the path of every key that a schema allows, such as `["limits", "turnSeconds"]`. */
function keyPaths(schema: unknown): string[][] {
  if (schema instanceof z.ZodPrefault || schema instanceof z.ZodDefault || schema instanceof z.ZodOptional) {
    return keyPaths(schema.unwrap());
  }
  if (schema instanceof z.ZodRecord) return keyPaths(schema.valueType).map((path) => [ANY, ...path]);
  if (schema instanceof z.ZodArray) return keyPaths(schema.element).map((path) => [ANY, ...path]);
  if (!(schema instanceof z.ZodObject)) return [];
  return Object.entries(schema.shape).flatMap(([key, inner]) => [
    [key],
    ...keyPaths(inner).map((path) => [key, ...path]),
  ]);
}
