import { formatEndpoint, parseEndpoint, parseRepo } from "@jumpseat/core";
import { z } from "zod";
import { parsedString } from "./values.ts";

/** The upper limit for durations. Node's timers overflow at about 24 days, and then fire immediately. */
const WEEK_SECONDS = 604_800;
const MAX_DAYS = 3650;

type Numeric = z.ZodPreprocess<z.ZodDefault<z.ZodNumber>>;

/** A number with a default. A quoted number such as "20" is accepted too. */
function numeric(schema: z.ZodNumber, fallback: number): Numeric {
  const unquote = (value: unknown): unknown =>
    typeof value === "string" && /^[\d.]+$/.test(value) ? Number(value) : value;
  return z.preprocess(unquote, schema.default(fallback));
}

export function seconds(fallback: number): Numeric {
  const hint = `must be a number of seconds above 0 and up to ${WEEK_SECONDS}, with no unit, such as ${fallback}.`;
  return numeric(z.number(hint).positive(hint).max(WEEK_SECONDS, hint), fallback);
}

export function days(fallback: number): Numeric {
  const hint = `must be a whole number of days from 1 to ${MAX_DAYS}, with no unit, such as ${fallback}.`;
  return numeric(z.int(hint).min(1, hint).max(MAX_DAYS, hint), fallback);
}

export function amount(fallback: number, least = 1): Numeric {
  return numeric(z.int(`must be a whole number from ${least} up.`).min(least), fallback);
}

export function listOf<T>(item: z.ZodType<T>, example: string): z.ZodDefault<z.ZodArray<z.ZodType<T>>> {
  return z.array(item, `must be a list, such as [${example}].`).default(() => []);
}

/** A YAML mapping that rejects unknown keys. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape).join(", ");
  return z.strictObject(shape, `must hold lines of the form "key: value". Its keys are ${keys}.`);
}

/** Normalizes a repository name, URL or glob to lower-case `owner/name` form. Undefined if it is none of those. */
function repoGlob(text: string): string | undefined {
  if (/^\*\*?$/.test(text)) return "*/*";
  const bare = text.replace(/^https?:\/\/[^/]+\/|^github\.com\/|(?:\.git)?\/?$/gi, "").toLowerCase();
  return /[*?{[]/.test(bare) && /^[\w*?{},[\]-]+\/[\w.*?{},[\]-]+$/.test(bare) ? bare : parseRepo(text);
}

/**
 * Normalizes a user or channel id to `platform:id`. The prefix is optional, as Slack and Discord ids differ in form.
 */
function chatId(text: string, slackId: RegExp): string | undefined {
  const slack = text.replace(/^slack: ?/i, "");
  if (slackId.test(slack)) return `slack:${slack.toUpperCase()}`;
  const discord = text.replace(/^discord: ?/i, "");
  return /^\d{17,20}$/.test(discord) ? `discord:${discord}` : undefined;
}

// A lower-case id must contain a digit. Otherwise a name such as "general" would be accepted as an id.
const SLACK_USER = /^(?:[UW][A-Z\d]+|[uw]\d[a-z\d]+)$/;
const SLACK_CHANNEL = /^(?:[CGD][A-Z\d]+|[cgd]\d[a-z\d]+)$/;

export const repo = parsedString(repoGlob, "must be owner/name or a pattern, such as acme/shop or acme/*.");
export const user = parsedString(
  (text) => chatId(text, SLACK_USER),
  "must be a user's id, not a name: slack:U012AB3CD or discord:<id>, with no space after the colon.",
);
export const channel = parsedString(
  (text) => (/^(?:slack|discord):dm$/i.test(text) ? text.toLowerCase() : chatId(text, SLACK_CHANNEL)),
  "must be a channel's id, not a name: slack:C012AB3CD, discord:<id>, slack:dm or discord:dm, with no space after the colon.",
);

export const endpoint = parsedString((text) => {
  const parsed = parseEndpoint(text);
  return parsed && formatEndpoint(parsed);
}, "must be a host with an optional port, such as packages.example.com, packages.example.com:8443 or *.example.com.");

export const login = parsedString(
  (typed) => /^@?([\w-]{1,39})$/.exec(typed)?.[1]?.toLowerCase(),
  "must be a name on GitHub, such as octocat.",
);

/** A string. YAML parses `8080` and `true` as a number and a boolean, so those are converted back. */
export const text = z.preprocess(
  (value) => (typeof value === "number" || typeof value === "boolean" ? String(value) : value),
  z.string("must be text."),
);

export const pairs = z.record(z.string(), text, 'must hold lines of the form "name: value".');

/** Normalizes the id of a Slack or Discord channel to `platform:id`. */
export const parseDestination = (text: string): string | undefined => chatId(text, SLACK_CHANNEL);

export const destination = parsedString(
  parseDestination,
  "must be a channel's id, not a name: slack:C012AB3CD or discord:<id>, with no space after the colon.",
);
