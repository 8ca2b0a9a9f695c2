import type { DiscordUser } from "./schemas.ts";

export interface Mention {
  kind: "user" | "role" | "channel";
  id: string;
}

/** Returns the name of a mentioned user, role or channel, if it is known. */
export type NameLookup = (mention: Mention) => string | undefined;

const MENTION = /<(@[!&]?|#)(\d+)>/g;

function toMention(sigil: string, id: string): Mention {
  return { kind: sigil === "#" ? "channel" : sigil === "@&" ? "role" : "user", id };
}

/** Lists the distinct mentions in a text. */
export function mentionsIn(text: string): Mention[] {
  const all = [...text.matchAll(MENTION)].map(([, sigil = "", id = ""]) => toMention(sigil, id));
  return [...new Map(all.map((mention) => [`${mention.kind} ${mention.id}`, mention])).values()];
}

/** Adds the users that came with a payload to a lookup. */
export function withUsers(names: NameLookup, users: DiscordUser[]): NameLookup {
  return (mention) => (mention.kind === "user" && users.find(({ id }) => id === mention.id)?.name) || names(mention);
}

/** Converts Discord's markup for mentions, times, commands, custom emoji and links into the text that a reader sees. */
export function fromDiscord(text: string, names: NameLookup): string {
  return text
    .replace(/<a?(:\w+:)\d+>/g, "$1")
    .replace(/<(https?:\/\/[^\s<>]+)>/g, "$1")
    .replace(/<(\/[\w -]{1,100}):\d+>/g, "$1")
    .replace(/<t:(-?\d{1,11})(?::[a-z])?>/gi, (_, seconds: string) => formatTime(Number(seconds)))
    .replace(MENTION, (_, sigil: string, id: string) => formatMention(toMention(sigil, id), names));
}

function formatTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace(".000", "");
}

/**
 * Other people choose these names, and they end up in a request's text. So a name must not read as an option, as code
 * formatting or as an issue's number.
 */
function formatMention(mention: Mention, names: NameLookup): string {
  const name = (names(mention) ?? `unknown-${mention.kind}`)
    .normalize("NFKC")
    .replace(/[`#]/g, "")
    .replace(/\p{Pd}+/gu, "-");
  if (mention.kind !== "channel") return `@${name}`;
  return /^\d/.test(name) ? `channel "${name}"` : `#${name}`;
}
