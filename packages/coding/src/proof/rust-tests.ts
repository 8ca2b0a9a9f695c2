/** Rust keeps unit tests in the file that they test, so such a file has to be taken apart for the proof. */

const TEST_ATTRIBUTE = /#\[(?:cfg\((?:all\()?test\b|(?:\w+::)?test\b)/;
/** Comments and literals come first, so that the brackets inside them are not counted. */
const TOKEN = new RegExp(
  [
    /\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)/,
    /\b[bc]?r(#*)"[^]*?(?:"\1|$)|"[^"\\]*(?:\\[^][^"\\]*)*"?/,
    /'(?:\\(?:u\{\w+\}|x\w\w|.)|[^'\\]|[\x80-\xff]{2,4})'/,
    TEST_ATTRIBUTE,
    /[{}[\];]/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

export const hasRustTests = (text: string): boolean => TEST_ATTRIBUTE.test(text);

/**
 * Separates a file's top-level test items, such as `#[cfg(test)] mod tests { … }`, from the rest. A test inside an
 * ordinary module stays in `code`, because it would not compile anywhere else.
 */
export function splitRustTests(text: string): { code: string; tests: string } {
  const parts = { code: "", tests: "" };
  let [depth, itemStart, isTest] = [0, 0, false];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token.startsWith("#[") && depth === 0) isTest = true;
    if (token.startsWith("#[") || token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    if (depth !== 0 || (token !== "}" && token !== ";")) continue;
    const itemEnd = index + (text.startsWith("};", index) ? 2 : 1);
    if (itemEnd <= itemStart) continue;
    parts[isTest ? "tests" : "code"] += text.slice(itemStart, itemEnd);
    [itemStart, isTest] = [itemEnd, false];
  }
  return { ...parts, code: parts.code + text.slice(itemStart) };
}
