/** Returns the name of a user, channel or user group, if it is known. */
export type NameLookup = (id: string) => string | undefined;

export interface TextOptions {
  nameOf?: NameLookup;
  /** Writes a labelled link as a Markdown link. Otherwise only its address is kept, which is what a command needs. */
  linkLabels?: boolean;
}

/** Converts Slack's markup for mentions, links and escaped characters back into the text that the user typed. */
export function fromSlack(text: string, { nameOf, linkLabels }: TextOptions = {}): string {
  return text
    .replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target: string, label: string | undefined) => {
      if (target.startsWith("!date^")) return label ?? target;
      if (/^[@#!]/.test(target)) return mentionText(target, label, nameOf);
      // Slack auto-links anything that looks like a host name or an address, such as `README.md`.
      const typed = target.replace(/^(?:https?:\/\/|mailto:|tel:)/, "");
      if (label === typed || /^(?:mailto|tel):/.test(target)) return label ?? typed;
      return linkLabels ? linkText(label, target) : target;
    })
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&")
    .replaceAll("\u00a0", " ");
}

/** The mentions and links that Slack can put in a slash command's text. */
const COMMAND_MARKUP =
  /(<(?:@[UW][A-Z\d]+|#[CG][A-Z\d]+|!(?:here|channel|everyone|subteam\^\w+)|(?:https?:\/\/|mailto:|tel:)[^\s<>|]+)(?:\|[^<>]*)?>)/;

/**
 * Like `fromSlack`, for a slash command. Whether Slack escapes its text depends on the app's `should_escape` setting,
 * which the payload does not give. A bare `<`, `>` or `&` shows that it did not, and the text is then kept as it is.
 */
export function fromSlackCommand(text: string): string {
  const parts = text.split(COMMAND_MARKUP);
  const isMarkup = (index: number): boolean => index % 2 === 1;
  const isRaw = parts.some((part, index) => !isMarkup(index) && /[<>]|&(?!amp;|lt;|gt;)/.test(part));
  return fromSlack(parts.map((part, index) => (isRaw && !isMarkup(index) ? escapeMrkdwn(part) : part)).join(""));
}

export function linkText(label: string | undefined, url: string | undefined): string {
  if (!label || !url || label === url) return label || (url ?? "");
  return `[${label}](${url})`;
}

/** Writes a mention, such as `@U1`, `#C1`, `!subteam^S1` or `!here`, as a reader sees it. */
export function mentionText(target: string, label: string | undefined, nameOf: NameLookup | undefined): string {
  const id = /^(?:[@#]|!subteam\^)(\w+)$/.exec(target)?.[1];
  const name = plainName(label || ((id && nameOf?.(id)) ?? "")) || (id ?? target.slice(1));
  if (!target.startsWith("#")) return `@${name}`;
  // `#2024-incidents` would be read as issue 2024.
  return /^\d/.test(name) ? `channel ${name}` : `#${name}`;
}

/**
 * People choose their own names, and a name becomes part of someone else's request. This removes whatever could be read
 * there as an option, a reference or code formatting.
 */
function plainName(name: string): string {
  return name
    .normalize("NFKC")
    .replace(/[^\p{L}\p{M}\p{N}.'’_()-]+|(?<![\p{L}\p{M}\p{N}])-+|-{2,}/gu, " ")
    .replace(/ +/g, " ")
    .trim();
}

/** Escapes text for fields that Slack parses as mrkdwn, its own markup format. */
export function escapeMrkdwn(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** Writes a link in mrkdwn. The label must already be escaped. */
export function mrkdwnLink(url: string, label?: string): string {
  const target = escapeMrkdwn(url).replaceAll("|", "%7C");
  return label ? `<${target}|${label}>` : `<${target}>`;
}

const ZERO_WIDTH_SPACE = "\u200b";

/**
 * Breaks Slack's mention syntax with a zero-width space, so that the text notifies nobody. Markup such as `<!DOCTYPE
 * html>` and `<!-- -->` is left alone, so that code can still be copied.
 */
export function escapeMentions(markdown: string): string {
  return markdown
    .replace(/<(?=@|!(?!--|doctype\s|\[CDATA\[))/gi, `<${ZERO_WIDTH_SPACE}`)
    .replace(/(?<![\w.+-])@(?=(?:here|channel|everyone|group)\b)/gi, `@${ZERO_WIDTH_SPACE}`);
}
