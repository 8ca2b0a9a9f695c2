import { expect, it } from "vitest";
import { appliesTo, parseInstructions } from "./instructions.ts";

const rules = (header) => parseInstructions(".github/instructions/a.instructions.md", `---\n${header}\n---\nBody`);

it.each([
  '"**/*.{ts,tsx},docs/**"',
  "**/*.{ts,tsx}, docs/**",
  "**/*.{ts,tsx}, docs/** # The web",
  "'**/*.{ts,tsx}', 'docs/**'",
  '["**/*.{ts,tsx}", "docs/**"]',
  "[**/*.{ts,tsx}, docs/**]",
  "\n  - **/*.{ts,tsx}\n  - docs/**",
  "\n- '**/*.{ts,tsx}'\n- docs/**",
  "|\n  **/*.{ts,tsx}\n  docs/**",
  ">-\n  **/*.{ts,tsx},\n  docs/**,",
])("reads applyTo: %j", (written) => {
  expect(rules(`applyTo: ${written}`).applyTo).toEqual(["**/*.{ts,tsx}", "docs/**"]);
});

it.each([
  ["**/*.py", ["a.py", ".ci/b/A.PY"], ["a.pyc", "a.py/b", "src/"]],
  ["*.py", ["a.py", "src/a.py"], ["apy"]],
  ["**.py", ["a.py", "src/a.py"], ["a.ts"]],
  ["src/*.py", ["src/a.py", "src/"], ["src/b/a.py", "lib/src/a.py", "src/b/"]],
  ["./src/**/*.py", ["src/a.py", "src/b/c/a.py", "src/b/"], ["src2/a.py", "lib/"]],
  ["src\\**\\*.py", ["src/b/a.py"], ["a.py"]],
  ["**/sub/**/*.py", ["sub/a.py", "a/b/sub/c/d.py"], ["a.py", "subs/a.py"]],
  ["/Makefile", ["Makefile"], ["src/Makefile"]],
  ["docs/", ["docs/a/b.md", "docs/"], ["docs.md"]],
  ["src/api", ["src/api/a.ts", "src/"], ["src/api2/a.ts"]],
  ["{src,lib/{a, b}}/*.[ch]", ["src/x.c", "lib/b/x.h"], ["lib/x.c", "src/x.o"]],
  ["[a-c]?[!0-9].md", ["b1x.md"], ["d1x.md", "b11.md"]],
  ["app/(shop)/[id]/*", ["app/(shop)/[id]/page.tsx"], ["app/(shop)/new/page.tsx"]],
  ["**, !**/*.md", ["a.ts"], ["docs/a.md"]],
  ["!dist/**", ["a.ts"], ["dist/a.js"]],
])("%s matches %j and not %j", (glob, matching, others) => {
  const file = rules(`applyTo: ${glob}`);
  expect([...matching, ...others].filter((path) => appliesTo(file, [path]))).toEqual(matching);
});

it.each([
  ["applyTo: **", undefined, true],
  ["applyTo: *", undefined, true],
  ["applyTo: '**/*'", "code-review", true],
  ["applyTo: '**/*.ts'", undefined, false],
  ["description: No globs", undefined, false],
  ["applyTo: **\nexcludeAgent: code-review", "code-review", false],
  ["applyTo: **\nexcludeAgent: code-review", "coding-agent", true],
  ["applyTo: **\nexcludeAgent: [cloud-agent]", "coding-agent", false],
  ["applyTo: **\nexcludeAgent: coding-agent", undefined, true],
])("with no paths, %j for %s applies: %s", (header, agent, applies) => {
  expect(appliesTo(rules(header), [], agent)).toBe(applies);
});

it("applies a nested AGENTS.md to its folder", () => {
  const file = parseInstructions("src/api/AGENTS.md", "Body");
  const paths = ["src/api/v1/a.ts", "src/", "src/api2/a.ts", "src/a.ts", "docs/"];
  expect(paths.filter((path) => appliesTo(file, [path]))).toEqual(["src/api/v1/a.ts", "src/"]);
});

it("decides a glob that would hang a regular expression, and applies the file when the work is past the limit", () => {
  const file = rules(`applyTo: ${"**/a*/".repeat(20)}${"*a".repeat(40)}*b?`);
  const path = `${"ab/".repeat(60)}${"a".repeat(200)}`;
  expect(appliesTo(file, [path])).toBe(false);
  expect(appliesTo(file, Array(100_000).fill(path))).toBe(true);
});

it("stays exact over a large repository", () => {
  const paths = Array.from({ length: 100_000 }, (_, at) => `packages/web/src/components/part-${at}/styles.css`);
  expect(appliesTo(rules("applyTo: '**/*.{c,cs}, packages/api/**, **/Makefile'"), paths)).toBe(false);
});
