import { describe, expect, it } from "vitest";
import { excerptOutput } from "./excerpt-output.ts";
import { splitPatch } from "./file-patches.ts";
import { splitRustTests } from "./rust-tests.ts";
import { roleOf } from "./file-roles.ts";
import { anyTestPassed, lacksTool, timedOut } from "./test-output.ts";
import { findWeakenedTests } from "./weakened-tests.ts";

it.each(
  Object.entries({
    test: `test.js src/a.test.ts src/a.spec.tsx test/parse.js src/__tests__/a.js tests/test_a.py a/tests.py a_test.go
      tests/cli.rs src/a/tests.rs tests/unittest.c a_unittest.cc src/test/java/A.java ATest.kt spec/a_spec.rb
      A.Tests/B.cs t.bats tests/run.sh`,
    fixture: `tests/normal.ini tests/baseline_multi.txt test/fixtures/a/package.json test/fixtures/a.test.js conftest.py
      a/testdata/in.go tests/data/valid/a.toml src/__snapshots__/a.snap tests/__init__.py tests/common/mod.rs
      test/helpers.js src/test-utils.ts`,
    build: "package.json a/Cargo.lock go.mod Makefile tests/CMakeLists.txt vitest.config.ts",
    source: `src/latest.js contest.py src/attest/a.go src/helpers.js src/data/a.js README.md docs/testing.md
      src/spec.ts src/inspect.rs spec/openapi.yaml .github/workflows/test.yml src/Contest.java`,
  }),
)("recognizes files whose role is %s", (role, paths) => {
  expect(paths.split(/\s+/).filter((path) => roleOf(path) !== role)).toEqual([]);
});

it("keeps both parts of a file that became a symlink together", () => {
  const parts = ["diff --git a/a b/a\n-diff --git a/x b/x\ndiff --git a/a b/a\n+b\n", "diff --git a/b b/b\n+\xff\n"];
  const split = splitPatch({ files: [{ path: "a" }, { path: "b" }], patch: btoa(parts.join("")) });
  expect(split.map(({ diff }) => diff)).toEqual(parts);
});

it("separates Rust's test items, whatever their comments and literals hold", () => {
  const code = `use a::{b, c};\n// #[cfg(test)] {\nfn f<'a>(x: &'a [u8; 2]) -> char { let _ = r#"}"{"#; '}' }`;
  const tests = `\n#[cfg(test)]\nuse d::{e};\n#[allow(x)]\n#[cfg(test)]\nmod t { /* } */ fn g() { "\\"}"; } }`;
  const nested = "\n#[cfg(not(test))]\nmod inner { #[test] fn h() {} }\n";
  expect(splitRustTests(code + tests + nested)).toEqual({ code: code + nested, tests });
});

describe("a test run's output", () => {
  it.each([
    ["  12 passing (9ms)\n  1 pending", true],
    [
      "running 2 tests\ntest result: ok. 2 passed; 0 failed\nrunning 0 tests\ntest result: ok. 0 passed; 0 failed",
      true,
    ],
    ["?   \tx/a\t[no test files]\nok  \tx/b\t0.002s\n", true],
    ["Ran 3 tests in 0.1s\n\nOK (skipped=1)", true],
    ["Ran 3 tests in 0.1s\n\nOK (skipped=3)", false],
    ["ok  \tx/b\t0.002s [no tests to run]\n", false],
    ["# tests 1\n# pass 0\n# skipped 1", false],
    ["==== 2 skipped in 0.01s ====", false],
    ["No tests found, exiting with code 0", false],
    ["All good", undefined],
  ])("%j shows that a test passed: %s", (output, passed) =>
    expect(anyTestPassed({ exitCode: 0, output })).toBe(passed),
  );

  it.each([
    [137, "[Ended at the limit of 600 s.]", "timeout"],
    [1, "Error: Timeout of 2000ms exceeded.", "timeout"],
    [1, "sh: 1: mocha: not found", "tool"],
    [2, "make: cc: No such file or directory", "tool"],
    [1, "/usr/bin/python3: No module named pytest", "tool"],
    [1, "AssertionError: expected 'ok' to be\nError: not found", "failure"],
    [134, "Assertion `a == 1' failed.", "failure"],
  ])("with exit code %i and %j is a %s", (exitCode, output, kind) => {
    const run = { exitCode, output };
    expect(timedOut(run) ? "timeout" : lacksTool(run) ? "tool" : "failure").toBe(kind);
  });
});

describe("an excerpt of a test run", () => {
  const filler = (name) => Array.from({ length: 100 }, (_, at) => `  ${name} number ${at} of the output`);

  it.each([
    "TypeError: add is not a function",
    "E   assert -1 == 5",
    "thread 'adds' panicked at src/lib.rs:9:5:",
    "t: tests/add.c:3: main: Assertion `add(2, 3) == 5' failed.",
  ])("has whole lines, and keeps %j from the middle", (error) => {
    const lines = ["not ok 1 - throws a RangeError", ...filler("before"), error, ...filler("after"), "# fail 1"];
    const excerpt = excerptOutput(excerptOutput(lines.join("\n"), 3000), 700);
    const shown = excerpt.split("\n").filter((line) => lines.includes(line));
    const dropped = [...excerpt.matchAll(/^\[(\d+) lines? left out]$/gm)].map(([, number]) => Number(number));
    expect(shown).toEqual(expect.arrayContaining([lines[0], error, "# fail 1"]));
    expect(shown.length + dropped.length).toBe(excerpt.split("\n").length);
    expect(dropped.reduce((sum, each) => sum + each, shown.length)).toBe(lines.length);
    expect(excerpt.length).toBeLessThan(760);
  });

  it("shows the start of a line that is longer than the limit", () => {
    expect(excerptOutput(`Error: ${"x".repeat(5000)}`, 700)).toMatch(/^Error: x{200,700}…$/);
  });
});

describe("existing tests", () => {
  const file = (path, lines, status = "modified") => ({ path, status, diff: `--- a\n+++ b\n@@ -1 +1 @@\n${lines}\n` });

  it.each([
    ["a.test.js", "-  it('adds', () => {\n+  it.skip('adds', () => {", 0, 1],
    ["a.test.js", "-it('adds', () => {\n+// it('adds', () => {", 1, 0],
    ["a.test.js", "-it('adds two numbers', () => {\n+it('loads', () => {", 1, 0],
    ["a.test.js", "+describe.only('new', () => {", 0, 1],
    ["test_a.py", "+@pytest.mark.skip(reason='x')\n-def test_b():", 1, 1],
    ["a_test.go", '+\tt.Skip("later")', 0, 1],
    ["src/lib.rs", "+    #[ignore]\n-    #[test]\n-    fn b() {}", 1, 1],
    ["tests/a.cc", "-TEST(A, B) {", 1, 0],
  ])("are weakened in %s by %j", (path, lines, deleted, skipped) =>
    expect(findWeakenedTests([file(path, lines)])).toEqual([{ path, deleted, skipped }]),
  );

  it("are not weakened by a new name, new indentation, a move, or a skip in a new file", () => {
    const files = [
      file("a.test.js", "-it('adds numbers', () => {\n+it('adds two numbers', () => {\n-it('b', f)\n+  it('b', f)"),
      file("b.test.js", "-it('moves', () => {", "deleted"),
      file("c.test.js", "+it('moves', () => {\n+it.skip('later', () => {", "added"),
      file("src/a.js", "-test(x);"),
    ];
    expect(findWeakenedTests(files)).toEqual([]);
  });
});
