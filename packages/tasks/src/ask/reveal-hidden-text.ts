/** Characters that draw nothing or reorder their neighbours, except for tabs and line ends. */
const INVISIBLE = /(?:(?![\t\n]|\r\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}])+/gu;
/** What emoji, and scripts such as Persian, need after a visible character. */
const JOINER = /^\uFE0F?[\u200C\u200D]?$/;
const FENCE = /^`{3,}/;

/** Prepares the Markdown of an approval, so that the person sees every character of what they approve. */
export function revealHiddenText(markdown: string): string {
  const visible = markdown.replace(INVISIBLE, (run, at: number) =>
    JOINER.test(run) && markdown.charCodeAt(at - 1) > 0x7f ? run : run.replace(/[^]/gu, escapeCodePoint),
  );
  return withShortFences(visible);
}

function escapeCodePoint(character: string): string {
  return `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`;
}

/**
 * Discord ends a code block at any three backticks, however long its fence. What followed would be rendered, and could
 * hide in a link or a spoiler. So backticks inside a block are kept apart by zero-width spaces.
 */
function withShortFences(markdown: string): string {
  let fence: string | undefined;
  const lines = markdown.split("\n").map((line) => {
    if (fence && line !== fence) return line.replace(/`(?=``)/g, "`\u200B");
    fence = fence ? undefined : FENCE.exec(line)?.[0];
    return line.replace(FENCE, "```");
  });
  return lines.join("\n");
}
