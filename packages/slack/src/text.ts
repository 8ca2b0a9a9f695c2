/** Converts Slack's markup for mentions, links and escaped characters back into the text that the user typed. */
export function fromSlack(text: string): string {
  return text
    .replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target: string, label: string | undefined) => {
      if (/^[@#!]/.test(target))
        return `${target.startsWith("#") ? "#" : "@"}${label?.replace(/^@/, "") || target.slice(1)}`;
      // Slack auto-links anything that looks like a host name or an address, such as `README.md`.
      const typed = target.replace(/^(?:https?:\/\/|mailto:|tel:)/, "");
      return label === typed || /^(?:mailto|tel):/.test(target) ? (label ?? typed) : target;
    })
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&")
    .replaceAll("\u00a0", " ");
}

/** Escapes text for fields that Slack parses as mrkdwn, its own markup format. */
export function escapeMrkdwn(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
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
