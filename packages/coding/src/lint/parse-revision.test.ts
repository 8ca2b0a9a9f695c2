import { describe, expect, it } from "vitest";
import { withRulesOff } from "./autofix.ts";
import { LintNames } from "./names.ts";
import { parseLintRevision } from "./parse-revision.ts";

const NAMES = new LintNames(
  ["no-var", "eqeqeq", "curly", "no-console", "no-unused-vars", "@typescript-eslint/no-explicit-any", "E501"],
  ["src/a.js", "src/a.test.js", "src/legacy/b.js", "src/util/c.js", "lib/util/d.js", "vendor/e.js", "rules/f.js"],
);

/** Shows a revision as its exclusions, then "+" for each inclusion, then its notes in quotes. */
function read(reply: string): string {
  const { exclude, include, notes } = parseLintRevision(reply, NAMES);
  const included = [...include.rules, ...include.paths].map((name) => `+${name}`);
  return [...exclude.rules, ...exclude.paths, ...included, ...notes.map((note) => `"${note}"`)].join(" ");
}

describe("a reply to a lint plan", () => {
  it.each([
    ["skip no-var", "no-var"],
    ["Leave out the `no-var` rule, please.", "no-var"],
    ["can you leave out eqeqeq and curly?", "eqeqeq curly"],
    ["don’t touch the vendor folder", "vendor/"],
    ["don't touch vendor or lib", "vendor/ lib/"],
    ["leave ./src/legacy/ alone", "src/legacy/"],
    ["ignore everything under legacy", "src/legacy/"],
    ["exclude vendor/** (third-party code)", "vendor/"],
    ["skip vendor, it's generated", "vendor/"],
    ["skip the rules folder", "rules/"],
    ["skip *.test.js and src/a.js", "**/*.test.js src/a.js"],
    ["ignore no-explicit-any, e501", "@typescript-eslint/no-explicit-any E501"],
    ["skip the unused vars warnings", "no-unused-vars"],
    ["what about skipping the libs?", "lib/"],
    ["run it without vendor", "vendor/"],
    ["fix everything but leave vendor alone", "vendor/"],
    ["add a note: use tabs", '"use tabs"'],
    ["skip vendor, we don't own it", `vendor/ "we don't own it"`],
    ["skip lib and tell the agents not to rename anything", 'lib/ "do not rename anything"'],
    ["no refactoring", '"no refactoring"'],
    ["please don't change anything in a.test.js", "src/a.test.js"],
    ["no changes to the libs", "lib/"],
    ["why is vendor in there? leave out vendor", "vendor/"],
    ["drop curly", "curly"],
    ["no vendor/", "vendor/"],
    ["yes, but without eqeqeq", "eqeqeq"],
    ["looks good, but skip curly. Thanks!", "curly"],
    ["fix everything except vendor/", "vendor/"],
    ["everything but vendor", "vendor/"],
    ["vendor is off limits", "vendor/"],
    ["skip:\n- no-var\n- vendor/", "no-var vendor/"],
    ["skip no-var vendor/", "no-var vendor/"],
    ["skip no-var, leave vendor/ out, and keep comments short", 'no-var vendor/ "keep comments short"'],
    ["Prefer const, and skip vendor. Note: never rename exports", 'vendor/ "Prefer const" "never rename exports"'],
    ["tell every batch to keep comments, and skip curly", 'curly "keep comments"'],
    ["note: skip vendor/", "vendor/"],
    ["note: don't touch the public API, ever", `"don't touch the public API, ever"`],
    ["for eqeqeq, use Object.is with NaN", '"for eqeqeq, use Object.is with NaN"'],
    ["no new dependencies", '"no new dependencies"'],
    ["don't change any behaviour", `"don't change any behaviour"`],
    ["remove unused vars", '"remove unused vars"'],
    ["don't skip no-var after all, and put vendor back", "+no-var +vendor/"],
  ])("reads %j as: %s", (reply, expected) => expect(read(reply)).toBe(expected));

  it.each([
    ["skip no-vars", "Did you mean `no-var`?"],
    ["don't change vendr", "Did you mean `vendor/`?"],
    ["leave out semi", "`semi` is no rule that the linter reports here"],
    ["skip curly and the generated code", "`generated` is no rule"],
    ["note: be brief, and skip dist", "`dist` is no rule"],
    ["don't touch ../secrets", "is no rule"],
    ["skip util", "could be `src/util/`, `lib/util/`"],
    ["skip no-var in src/", "A rule is left out everywhere"],
    ["skip src but not src/legacy", "cannot tell"],
    ["skip everything except src", "is no rule"],
    ["in src/, skip no-var", "cannot tell"],
    ["use const except in legacy/", "cannot tell"],
    ["only fix no-var", "cannot tell"],
    ["only the backend", "cannot tell"],
    ["we don't care about curly", "cannot tell"],
    ["no-console is fine here", "cannot tell"],
    ["dist/ is generated", "cannot tell"],
    ["I'd rather the generated files were skipped", "cannot tell"],
    ["drop semi", "`semi` is no rule"],
    ["don't modify dist", "`dist` is no rule"],
    ["don't change the proto files", "`proto` is no rule"],
    ["keep the console logs", "cannot tell"],
    ["generated code must stay", "cannot tell"],
    ["skip vendor, it is old and so is curly", "is no rule"],
    ["no-var", "cannot tell"],
    ["a.test.js must not change", "cannot tell"],
    ["undo that", "Name what to take back"],
    ["never mind", "Name what to take back"],
    ["note:", "to leave one out"],
    ["be brief ".repeat(300), "2,000 characters"],
  ])("refuses reply %#", (reply, message) => expect(() => read(reply)).toThrow(message));

  it("takes back the earlier notes", () => {
    expect(parseLintRevision("Remove the note.", NAMES)).toMatchObject({ clearsNotes: true, notes: [] });
    expect(parseLintRevision("use tabs", NAMES).clearsNotes).toBe(false);
  });
});

it.each([
  ["npx eslint . --fix", `npx eslint . --fix --rule '{"no-var":"off"}' --fix-type problem,suggestion,layout`],
  ["(cd a && eslint --fix --fix-type layout)", `(cd a && eslint --fix --rule '{"no-var":"off"}' --fix-type layout)`],
  ["eslint . && ruff check --fix", "eslint . && ruff check --fix"],
])("turns a rule off in %j", (fix, expected) => expect(withRulesOff(fix, ["no-var", "(no rule)"])).toBe(expected));
