/**
 * Ticks the boxes of a template that Jumpseat's own checks have shown to be true. No model has a say. A box counts only
 * if its whole text is a known statement, so "Tests pass on Windows" and "Tests pass, and I signed the CLA" do not.
 */
import { mapProse } from "@jumpseat/core";

export interface KnownFacts {
  /** The repository's tests ran on the latest commit, and passed. */
  testsPass: boolean;
  /** A changed test fails without the change, and passes with it. */
  isProven: boolean;
}

export const CHECKBOX = /^([ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)+)\[[ xX]](?=\s)/m;

const I_HAVE = "(?:(?:i|we) (?:have |ve )?)?";
const ADDED = "(?:added|included|written|wrote|(?:added (?:and )?or|added) updated)";
const TESTS = "(?:(?:new|automated|regression) )?tests?";
const PURPOSE =
  "(?: (?:for|to cover|that cover|covering) (?:my|the|this|these) (?:changes?|fix)" +
  "| that prove (?:my|the) fix is effective or that (?:my|the) feature works)?";
const IF_NEEDED = "(?: (?:if|where|as|when) (?:applicable|needed|necessary|appropriate))?";

const STATEMENTS: [keyof KnownFacts, string][] = [
  [
    "testsPass",
    "(?:all )?(?:the )?(?:(?:new and existing|existing and new|existing) )?(?:unit )?(?:tests|test suite) " +
      "(?:still )?(?:pass|passes|passed|(?:are |is )?passing)(?: locally)?(?: with (?:my|the|these) changes)?",
  ],
  ["isProven", `${I_HAVE}(?:${ADDED}|add|includes) (?:a )?${TESTS}${PURPOSE}${IF_NEEDED}`],
  ["isProven", `${TESTS}${PURPOSE} (?:have been |has been |are |were )?${ADDED}${IF_NEEDED}`],
  ["isProven", "tests for the changes have been added for bug fixes features"],
];

/** Sets every box, so one that the template or a model ticked in advance is cleared. */
export function tickChecklist(template: string, facts: KnownFacts): string {
  const boxes = new RegExp(`${CHECKBOX.source}(?=(.*(?:\\n[ \\t]*[^-*+#<\\s\\d].*)*))`, "gm");
  const ticked = new Set<string>();
  // Code spans are part of a box's text, so the text is read from the whole template, and only the marks from prose.
  const marked = template.replace(boxes, (box, _start, text: string, at: number) => {
    if (isKnown(text, facts)) ticked.add(String(at));
    return `${box}\0${at}\0`;
  });
  const set = (prose: string): string =>
    prose.replace(/\[[ xX]]\0(\d+)\0/g, (_, at: string) => (ticked.has(at) ? "[x]" : "[ ]"));
  return mapProse(marked, set).replace(/\0\d+\0/g, "");
}

function isKnown(text: string, facts: KnownFacts): boolean {
  if (text.includes("?")) return false;
  const words = text
    .replace(/<!--.*?-->/g, "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu);
  return STATEMENTS.some(([fact, pattern]) => facts[fact] && new RegExp(`^${pattern}$`).test(words?.join(" ") ?? ""));
}
