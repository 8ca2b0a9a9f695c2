/** Splits at the commas and line ends that are outside braces, brackets and parentheses. */
export function splitOutsideBrackets(text: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: mark, index } of text.matchAll(/[,\n{}[\]()]/g)) {
    if ("{[(".includes(mark)) depth += 1;
    else if ("}])".includes(mark)) depth = Math.max(0, depth - 1);
    else if (depth === 0) {
      parts.push(text.slice(start, index));
      start = index + 1;
    }
  }
  return [...parts, text.slice(start)];
}

/** The items of `a, "b", *.{c,d}`. No name or glob has a quote at an end, so those need not be in pairs. */
export const splitList = (text: string): string[] =>
  splitOutsideBrackets(text).map((item) =>
    item
      .trim()
      .replace(/^["'`‘’“”]{1,3}|["'`‘’“”]{1,3}$/g, "")
      .trim(),
  );

/** Removes the quotes around a text that YAML could not read, as in `'It's broken'`. */
export function unquote(text: string): string {
  // In `"A" or "B"`, the first quote is closed before the end.
  if (/^(["'])[^"']*[^\s"']\1\s/.test(text)) return text;
  const inner = /^(?:"(.*)"|'(.*)'|“(.*)”|‘(.*)’)$/s.exec(text)?.slice(1).join("");
  return inner?.trim() ?? text;
}
