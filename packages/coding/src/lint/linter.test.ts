import { JumpseatError } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { runLinter } from "./linter.ts";

const FILES = ["src/a.js", "src/a b.js", "a.py", "a.rb", "a.go"];
const BANNER = "\n> shop@1.0.0 lint\n> eslint . --format json\n\n";

const lint = (stdout, exitCode = 1, stderr = "") =>
  runLinter(
    {
      root: "/data/tree",
      run: async (command) => ({
        exitCode,
        stdout: command.includes("2>&1") ? stdout + stderr : stdout,
        output: stdout + stderr,
      }),
      read: async (path) => FILES.includes(path) || Promise.reject(new JumpseatError("not_found", path)),
    },
    { command: "lint" },
  );
const found = async (...args) =>
  (await lint(...args)).problems.map(({ file, line, rule }) => `${file}:${line} ${rule}`);
const eslint = (filePath, indent = 0) =>
  JSON.stringify([{ filePath, messages: [{ ruleId: "eqeqeq", line: 3, message: "Use ===." }] }], null, indent);
const result = (artifactLocation, more = {}) => ({
  ruleId: "R1",
  message: { text: "Bad." },
  locations: [{ physicalLocation: { artifactLocation, region: { startLine: 2 } } }],
  ...more,
});

describe("parsing a linter's output", () => {
  it.each(["/workspace/src/a.js", "/data/tree/src/a.js", "./src/a.js", "file:///workspace/src/a.js"])(
    "finds %s in ESLint's JSON, behind npm's banner and before its farewell",
    async (path) => {
      expect(await found(`${BANNER}${eslint(path)}\nnpm error code 1`)).toEqual(["src/a.js:3 eqeqeq"]);
      expect(await found(BANNER + eslint(path, 2))).toEqual(["src/a.js:3 eqeqeq"]);
    },
  );

  it("reads the report of every npm workspace", async () => {
    expect(await found(`${BANNER}[]\n${BANNER}${eslint("src/a.js")}\n${BANNER}${eslint("a.py")}`)).toHaveLength(2);
  });

  it("reads SARIF's ways to name a file, and leaves out what passed or is suppressed", async () => {
    const results = [
      result({ uri: "src/a%20b.js" }),
      result({ uri: "a.js", uriBaseId: "SRC" }),
      result({ index: 0 }),
      result({ uri: "a.go" }, { kind: "pass" }),
      result({ uri: "a.go" }, { suppressions: [{ kind: "inSource" }] }),
    ];
    const run = {
      results,
      artifacts: [{ location: { uri: "a.py" } }],
      originalUriBaseIds: { SRC: { uri: "file:///workspace/src/" } },
    };
    expect(await found(JSON.stringify({ runs: [run] }, null, 2))).toEqual([
      "src/a b.js:2 R1",
      "src/a.js:2 R1",
      "a.py:2 R1",
    ]);
  });

  it.each([
    ["/workspace/src/a.js:1:5: Unexpected var. [Error/no-var]", "src/a.js:1 no-var"],
    ["./a.py:4:80: E501 line too long (90 > 79 characters)", "a.py:4 E501"],
    ["a.py:4: error: Wrong type  [arg-type]\na.py:4: note: See here", "a.py:4 arg-type"],
    ["a.rb:2:1: C: [Correctable] Style/StringLiterals: Prefer single quotes.", "a.rb:2 Style/StringLiterals"],
    ["\x1b[1ma.go:9:2\x1b[0m: Error is not checked (errcheck)\r", "a.go:9 errcheck"],
    ["src/a.js:7:a == b", "src/a.js:7 (no rule)"],
    ["12:30:01 starting\nsrc/a b.js:7: too long", "src/a b.js:7 (no rule)"],
  ])("reads the text %j", async (text, problem) => {
    expect(await found(BANNER + text)).toEqual([problem]);
  });

  it("reads text from standard error", async () => {
    expect(await found("", 1, "a.go:3:1: unreachable code\n")).toEqual(["a.go:3 (no rule)"]);
  });

  it.each(["", `${BANNER}[]`, "All checks passed!"])("treats %j with exit code 0 as clean", async (text) => {
    expect(await found(text, 0)).toEqual([]);
  });

  it.each([
    ["a crash", "Oops! Something went wrong\n    at load (/workspace/src/a.js:1:2)", 2],
    ["a silent failure", "", 1],
    ["an empty report that fails", "[]", 1],
    ["a run ended at a limit", "a.py:1: E1 bad", 137],
    ["a cut report", eslint("src/a.js").slice(0, -9), 0],
    ["another tool's JSON", '[{"path":"a.py","code":"E1"}]', 0],
    ["a SARIF run that failed", '{"runs":[{"results":[],"invocations":[{"executionSuccessful":false}]}]}', 0],
    ["warnings in ESLint's default format", "/workspace/src/a.js\n  1:1  warning  Unexpected var  no-var", 0],
  ])("never treats %s as clean", async (_, text, exitCode) => {
    await expect(lint(text, exitCode)).rejects.toThrow(new RegExp(`exit code ${exitCode}[^]*lint\\.command`));
  });
});
