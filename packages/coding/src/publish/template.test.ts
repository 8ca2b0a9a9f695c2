import { describe, expect, it } from "vitest";
import { runsAllTests, tickChecklist } from "./template-checklist.ts";
import { chooseTemplate, decodeTemplate } from "./template-files.ts";
import { fillTemplate, partsOf, splitOpeningHeading } from "./template.ts";
import { publishable } from "./write-up-prompt.ts";

describe("a template's file", () => {
  const FOLDER = ".github/PULL_REQUEST_TEMPLATE";
  it.each([
    [["docs/pull_request_template.md", ".github/PULL_REQUEST_TEMPLATE.md"], ".github/PULL_REQUEST_TEMPLATE.md"],
    [["Pull_Request_Template.txt"], "Pull_Request_Template.txt"],
    [[`${FOLDER}/feature.md`, `${FOLDER}/bugfix.md`], `${FOLDER}/bugfix.md`],
    [[`${FOLDER}/feature.md`, `${FOLDER}/docs.md`], undefined],
    [[`${FOLDER}/release.md`], undefined],
    [["vendor/lib/pull_request_template.md"], undefined],
  ])("of %j is %s", (paths, expected) => {
    expect(chooseTemplate(paths, true)).toBe(expected);
  });

  const TEXT = "## Résumé\n\nDécrivez le problème réglé.\n\n- [ ] Tests pass";
  it.each([
    ["a byte order mark and CRLF", Buffer.from(`\ufeff${TEXT}\n`.replaceAll("\n", "\r\n"))],
    ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
    ["Windows-1252", Buffer.from(TEXT, "latin1")],
    ["no-break spaces", Buffer.from(TEXT.replace("[ ]", "[\u00a0]"))],
    ["front matter", Buffer.from(`---\nname: Fix\nlabels:\n  - bug\n---\n\n${TEXT}`)],
  ])("is read with %s", (_, bytes) => {
    expect(decodeTemplate(bytes)).toBe(TEXT);
  });
});

describe("filling in", () => {
  const replaceAll = (template) =>
    fillTemplate(
      template,
      partsOf(template).flatMap((part, at) => (part ? { part: at + 1, text: "X", replace: true } : [])),
    );

  it.each([
    ["Say why.", "X"],
    ["<!-- Say\n\nwhy. -->", "X"],
    ["```release-note\n\n```", "X"],
    ["## Why", "## Why\n\nX"],
    ["Why\n---", "Why\n---\n\nX"],
    ["- [ ] Tests pass\n  on Windows", "- [ ] Tests pass\n  on Windows\n\nX"],
    ["I agree to the terms.", "I agree to the terms."],
    ["## CLA\nName:", "## CLA\nName:"],
  ])("turns %j into %j", (template, expected) => {
    expect(replaceAll(template)).toBe(expected);
  });

  it("closes a comment or a fence that would hide the report", () => {
    expect(fillTemplate("<!-- Say why", [])).toBe("<!-- Say why\n-->");
    expect(fillTemplate("```\nlog", [])).toBe("```\nlog\n```");
  });

  it("puts the explanation under an opening heading only if that asks for one", () => {
    expect(splitOpeningHeading("<!-- Hi -->\n## Summary\n## Risk")).toEqual({
      heading: "## Summary",
      rest: "<!-- Hi -->\n## Risk",
    });
    expect(splitOpeningHeading("## Risk\n## Summary").heading).toBeUndefined();
  });

  it("takes no tick, success mark, HTML or bot command from a model", () => {
    expect(publishable("- [X] Signed\n✅ Tested <!-- a\n/approve\n`<b>`", 100)).toBe(
      "- [ ] Signed\nTested &lt;!-- a\n\u200b/approve\n`<b>`",
    );
  });
});

describe("a checkbox", () => {
  const ALL = { testsPass: true, isProven: true };

  it.each([
    ["- [ ] All tests pass", "testsPass"],
    ["* [ ] New and existing unit tests pass locally with my changes.", "testsPass"],
    ["1. [ ] I've added tests (if applicable)", "isProven"],
    ["## Checklist\n\n- [ ] **Tests added**", "isProven"],
  ])("%j is ticked by %s alone", (template, fact) => {
    expect(tickChecklist(template, ALL)).toBe(template.replace("[ ]", "[x]"));
    expect(tickChecklist(template, { ...ALL, [fact]: false })).toBe(template);
  });

  it.each([
    "- [ ] Tests pass on CI",
    "- [ ] Tests pass, and I signed the CLA",
    "- [ ] Tests pass\n  on Windows",
    "- [ ] Tests pass\n(on Windows)",
    "- [ ] All tests pass:\n  - `make e2e`",
    "- [ ] Tests pass with `make e2e`",
    "- On Windows\n  - [ ] Tests pass",
    "### For the reviewer\n- [ ] Tests pass",
    "- [ ] No tests added",
    "```\n- [ ] Tests pass\n- [x] Example\n```",
  ])("is left alone in %j", (template) => {
    expect(tickChecklist(template, ALL)).toBe(template);
  });

  it("is cleared if it was ticked in advance", () => {
    expect(tickChecklist("- [x] Docs\n  - [X] Manual", ALL)).toBe("- [ ] Docs\n  - [ ] Manual");
  });

  it.each([
    ["npm run lint && npm test", true],
    ['PATH="$PWD/.venv/bin:$PATH" python -m pytest', true],
    ["cargo test --offline --workspace --no-fail-fast", true],
    ["npm run build", false],
    ["test -f README.md", false],
    ["npm run test:unit", false],
    ["pytest tests/unit", false],
    ["cd api && npm test", false],
    ["npm test || true", false],
  ])("about the tests can rest on `%s`: %s", (verify, expected) => {
    expect(runsAllTests(verify)).toBe(expected);
  });
});
