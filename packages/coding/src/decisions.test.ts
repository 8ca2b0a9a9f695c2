import { expect, it } from "vitest";
import { isWorse } from "./checks/failures.ts";
import { mayChange } from "./checks/validate-patch.ts";
import { branchName } from "./publish/publish.ts";
import { parseSteering } from "./schedule/steering.ts";

const BASE = "✓ adds 3ms\n× pays (12 ms)\nError: at /tmp/x1/pay.js:10:2\n1 failed";

it.each([
  [
    "other times and lines",
    "✓ adds 9ms\n✓ handles errors\n× pays (1.5 s)\nError: at /tmp/y2/pay.js:14:2\n1 failed",
    false,
  ],
  ["fewer failures", "✓ adds 9ms", false],
  ["another failing test", `× adds 3ms\n${BASE}`, true],
  ["a higher count", BASE.replace("1 failed", "2 failed"), true],
])("compares a failure with %s to the base's failure", (_, output, worse) =>
  expect(isWorse({ exitCode: 1, output }, { exitCode: 1, output: BASE })).toBe(worse),
);

it.each([
  [".", "src/a.js", true],
  [".", ".github/workflows/ci.yml", false],
  ["**/*.yml", ".github/actions/a/action.yml", false],
  [".github/workflows/ci.yml", ".github/workflows/ci.yml", true],
])("lets the owner of %s change %s: %s", (path, file, may) => expect(mayChange({ paths: [path] }, file)).toBe(may));

it.each([
  ["stop track 2", { stop: 2 }],
  ["Track 2: use tabs", { track: 2, text: "use tabs" }],
  ["2: use tabs", { track: 2, text: "use tabs" }],
  ["2 spaces, please", { text: "2 spaces, please" }],
  ["how's it going? stop 2", { stop: 2 }],
  ["What is track 2 doing? Stop it.", { stop: 2 }],
  ["is track 2 stuck? if so, stop it", { text: "is track 2 stuck? if so, stop it" }],
  ["stop using 2 spaces", { text: "stop using 2 spaces" }],
  ["Can track 2 also update the docs?", { track: 2, text: "Can track 2 also update the docs?" }],
  ["can track 2 and 3 use tabs?", { text: "can track 2 and 3 use tabs?" }],
])("parses the steering reply %j", (text, meaning) => expect(parseSteering(text)).toEqual(meaning));

it.each([
  ["--Add ../flags; rm -rf", "jumpseat/add-flags-rm-rf-abc"],
  ["修复", "jumpseat/abc"],
])("names the branch of %j", (title, branch) => expect(branchName(title, "abc")).toBe(branch));
