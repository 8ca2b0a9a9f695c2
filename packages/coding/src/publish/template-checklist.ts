/**
 * Ticks the boxes of a template that Jumpseat's own checks have shown to be true. No model has a say. A box counts only
 * if its whole text is a known statement, so "Tests pass on Windows" and "Tests pass, and I signed the CLA" do not.
 */
import { CHECKBOX, isHeading, partsOf } from "./template.ts";

export interface KnownFacts {
  /** The repository's tests ran on the latest commit, and passed. */
  testsPass: boolean;
  /** A changed test fails without the change, and passes with it. */
  isProven: boolean;
}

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

/** A heading that limits the boxes under it to a place, a kind of test or another person. */
const NARROWING =
  /review|maintainer|approv|\b(?:qa|ci|e2e|ios|os)\b|windows|mac|linux|android|browser|device|platform|manual|integration|end.to.end|staging|production|deploy|release|after/i;

/** A whole suite, as opposed to a build, a linter, or tests that a path or a filter selects. */
const WHOLE_SUITE = new RegExp(
  String.raw`^(?:\w+=\S* +)*(?:(?:npx|(?:uv|poetry) run|bundle exec|\S*python3? -m) +)?` +
    String.raw`(?:(?:npm|pnpm|yarn|bun)(?: run)? test|make(?: --always-make)? (?:tests?|check)|go test \./\.\.\.|` +
    String.raw`(?:cargo|mvn|dotnet|mix|swift|\./gradlew) test|node --test|vitest run|unittest(?: discover)?|pytest|jest|mocha|rspec|phpunit)` +
    String.raw`(?: +(?:-[qvx]|--(?:quiet|verbose|silent|offline|locked|frozen|workspace|no-fail-fast|ci|coverage)))*$`,
);

/** Whether the success of a `verify` command means that the repository's tests pass. */
export function runsAllTests(verify: string): boolean {
  return verify.split("&&").some((command) => WHOLE_SUITE.test(command.trim())) && !/[|;\n]|\bcd /.test(verify);
}

/** Sets every box, so one that the template or a model ticked in advance is cleared. */
export function tickChecklist(template: string, facts: KnownFacts): string {
  let isNarrowed = false;
  const parts = partsOf(template).map((part) => {
    if (isHeading(part)) isNarrowed = NARROWING.test(part);
    if (/^ {0,3}(?:```|~~~|<!--)/.test(part)) return part;
    // A part has the lines that continue or are nested in its box, and a nested box means little without its parent.
    const text = /^ ?(?:[-*+]|\d+[.)])[ \t]+\[[ xX]]\s([^]*)/.exec(part)?.[1];
    const cleared = part.replace(new RegExp(CHECKBOX, "gm"), "$1[ ]");
    return text && !isNarrowed && isKnown(text, facts) ? cleared.replace("[ ]", "[x]") : cleared;
  });
  return parts.join("\n");
}

function isKnown(text: string, facts: KnownFacts): boolean {
  if (text.includes("?")) return false;
  const words = text
    .replace(/<!--.*?-->/g, "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu);
  return STATEMENTS.some(([fact, pattern]) => facts[fact] && new RegExp(`^${pattern}$`).test(words?.join(" ") ?? ""));
}
