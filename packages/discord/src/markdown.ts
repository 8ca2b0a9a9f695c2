/** Rewrites the Markdown that Discord does not render. */
import { inlineCode, mapProse, tablesToLists } from "@jumpseat/core";

const ESCAPE = /\\([!-/:-@[-`{-~])/g;
/** Matches an escape as well, so that an escaped bracket starts no link. */
const LINK = /\\.|!?\[((?:\\.|[^\\[\]\n])+)\]\((<[^<>\n]+>|[^\s()]+(?:\([^\s()]*\)[^\s()]*)*)\)/g;
/** Discord has three levels of headings. */
const DEEP_HEADING = /^#{4,6}(?= )/gm;

export function toDiscordMarkdown(markdown: string, growing = false): string {
  const listed = tablesToLists(markdown, growing);
  const linked = replaceInProse(listed, LINK, ([all, label, target]) =>
    label && target ? formatLink(label, target) : all,
  );
  return replaceInProse(linked, DEEP_HEADING, () => "###");
}

/**
 * Formats a link whose label is Markdown. Inside a label, Discord shows a backslash instead of treating it as an escape,
 * and still applies formatting. So a label that needs escapes becomes code, or else moves in front of the link.
 */
export function formatLink(label: string, target: string): string {
  const text = label.replace(ESCAPE, "$1");
  // Discord shows the whole link as source text if its label is a URL.
  if (/^https?:\/\//.test(text) && [text, `<${text}>`].includes(target)) return target;
  if (text === label || !/[`*_~|<[\]\\]/.test(text)) return `[${text}](${target})`;
  const hasFormatting = /[*~]/.test(label.replace(ESCAPE, ""));
  return hasFormatting || /[`[\]\\]/.test(text) ? `${label} ([link](${target}))` : `[${inlineCode(text)}](${target})`;
}

/** Replaces the matches that start and end outside code. Unlike with `mapProse`, a match may have code inside it. */
function replaceInProse(text: string, pattern: RegExp, replace: (match: RegExpExecArray) => string): string {
  const mask = mapProse(text, (prose) => "\0".repeat(prose.length));
  let result = "";
  let copied = 0;
  for (const match of text.matchAll(pattern)) {
    const end = match.index + match[0].length;
    if (mask[match.index] !== "\0" || mask[end - 1] !== "\0") continue;
    result += text.slice(copied, match.index) + replace(match);
    copied = end;
  }
  return result + text.slice(copied);
}
