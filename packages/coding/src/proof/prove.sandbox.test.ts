import { describe, expect, it } from "vitest";
import { useRepository } from "../../../../test/support/repository.ts";
import { describeProof, proofStatus } from "./describe-proof.ts";
import { prove } from "./prove.ts";

const nodeTest = (name, body) =>
  `require("node:test")(${JSON.stringify(name)}, () => {\n  const { equal } = require("node:assert");\n  ${body};\n});\n`;
const ADDS = nodeTest("adds", 'equal(require("../add.js")(2, 3), 5)');
const BUGGY = { "add.js": "module.exports = (a, b) => a - b;\n", "test/old.test.js": nodeTest("old", "equal(1, 1)") };
const FIX = { "add.js": "module.exports = (a, b) => a + b;\n" };
const NODE = {
  verify: "node --test",
  testFiles: [{ folder: ".", language: "javascript", command: "node --test" }],
};

const repository = useRepository();

async function proofOf(before, change, commands) {
  const { context, origin, patchOf } = repository(before);
  return prove(context, { origin, commands }, "main", [await patchOf(change)]);
}

describe("the proof", () => {
  it("runs only the changed tests, and keeps the output of their failure", async () => {
    const proof = await proofOf(BUGGY, { ...FIX, "test/ä b.test.js": ADDS, "logo.png": "\0\x01" }, NODE);
    expect(proof).toMatchObject({ finding: "fails_without", command: "node --test './test/ä b.test.js'" });
    expect(describeProof(proof, 6000)).toMatch(/^✅ Proven[^]*not ok 1 - adds[^]*-1 == 5/);
  });

  const sh = { verify: "sh tests/run.sh" };
  const unlessFixed = (script) => ({ ...FIX, "tests/run.sh": `grep -q + add.js || ${script}\n` });
  it.each([
    ["no_test", FIX, NODE],
    ["only_tests", { "test/new.test.js": nodeTest("new", "equal(1, 1)") }, NODE],
    ["passes_without", { ...FIX, "test/new.test.js": nodeTest("new", "equal(1, 1)") }, NODE],
    ["no_command", { ...FIX, "test/add.test.js": ADDS }, {}],
    ["fails_with", { "add.js": "", "test/add.test.js": ADDS }, NODE],
    ["fails_regardless", { ...FIX, "test/add.test.js": ADDS }, { verify: "echo 1 failed; false" }],
    ["missing_tool", { ...FIX, "test/add.test.js": ADDS }, { verify: "no-such-tool test" }],
    ["missing_tool", unlessFixed("no-such-tool"), sh],
    ["timeout", unlessFixed("timeout 0.01 tail -f /dev/null"), sh],
    ["not_run", { ...FIX, "tests/run.sh": "grep -q + add.js && echo 0 passing\n" }, sh],
    ["error", { ...FIX, "test/add.test.js": ADDS }, { ...NODE, setup: "exit 3" }],
  ])("gives no proof for %s", async (finding, change, commands) => {
    const proof = await proofOf(BUGGY, change, commands);
    expect(proof.finding).toBe(finding);
    expect(proofStatus(proof)).toBe(finding === "no_test" ? "no_test" : "not_proven");
  });

  it("does not count a failure that the base has anyway", async () => {
    const red = { ...BUGGY, "test/add.test.js": ADDS };
    const withTest = (body) => ({ ...FIX, "test/add.test.js": ADDS + nodeTest("more", body) });
    expect((await proofOf(red, withTest("equal(1, 1)"), NODE)).finding).toBe("fails_on_base");
    expect((await proofOf(red, withTest('equal(require("../add.js")(1, 1), 2)'), NODE)).finding).toBe("fails_without");
  });

  it("falls back to verify when the runner alone cannot run the tests", async () => {
    const test = nodeTest("adds", 'equal(require("../built.js")(2, 3), 5)');
    const commands = { ...NODE, verify: "cp add.js built.js && node --test" };
    const proof = await proofOf(BUGGY, { ...FIX, "test/add.test.js": test }, commands);
    expect(proof).toMatchObject({ finding: "fails_without", command: commands.verify });
  });

  it("takes an aborted C assertion as a failure, and lets the test keep its Makefile rule", async () => {
    const before = { "add.c": "int add(int a, int b) { return a - b; }\n", Makefile: "check:\n\ttrue\n" };
    const change = {
      "add.c": before["add.c"].replace("-", "+"),
      "tests/add.c": "#include <assert.h>\nint add(int, int);\nint main() { assert(add(2, 3) == 5); }\n",
      Makefile: "check:\n\tcc add.c tests/add.c -o t && ./t\n",
    };
    const proof = await proofOf(before, change, { verify: "make check" });
    expect(proof).toMatchObject({ finding: "fails_without", output: expect.stringContaining("add(2, 3) == 5") });
  });

  it("is not fooled by a change that turns the tests off", async () => {
    const before = { ...BUGGY, Makefile: "check:\n\tnode --test\n" };
    const change = { "test/add.test.js": ADDS, Makefile: "check:\n\ttrue\n" };
    expect((await proofOf(before, change, { verify: "make check" })).finding).toBe("not_run");
  });

  it("covers the whole pull request after a follow-up, though its target has moved on", async () => {
    const { context, origin, patchOf, commit } = repository(BUGGY);
    const commits = [{ message: "Fix", patch: await patchOf({ ...FIX, "test/add.test.js": ADDS }) }];
    const author = { name: "a", email: "a@example.com" };
    const tip = await context.workspace.publish({ origin, branch: "fix", commits, author, date: 0 });
    commit(FIX);
    const pushed = { ...origin, branch: "fix", commit: tip };
    const after = async (change) =>
      (await prove(context, { origin: pushed, commands: NODE }, "main", [await patchOf(change, pushed)])).finding;
    expect(await after({ "README.md": "Adds.\n" })).toBe("fails_without");
    expect(await after({ "test/add.test.js": null })).toBe("no_test");
  });

  it("says that an existing test was deleted", async () => {
    const proof = await proofOf(BUGGY, { ...FIX, "test/old.test.js": null }, NODE);
    expect(describeProof(proof, 100)).toMatch(
      /deletes or skips existing tests:\n- `test\/old.test.js`: 1 test deleted/,
    );
  });
});

describe("Rust's inline tests", () => {
  const lib = (operator, tests) =>
    `pub fn add(a: i32, b: i32) -> i32 { a ${operator} b }\n\n#[cfg(test)]\nmod tests {\n    #[test]\n    fn zero() { assert_eq!(super::add(0, 0), 0, "}}"); }\n${tests}}`;
  const adds = "    #[test]\n    fn adds() { assert_eq!(super::add(2, 3), 5); }\n";

  it("run on the old code of their file", async () => {
    // The old code and the new tests are told apart by what the command prints, so this needs no Rust toolchain.
    const verify = "cat src/lib.rs; ! grep -q 'fn adds' src/lib.rs || grep -q 'a + b' src/lib.rs";
    const proof = await proofOf({ "src/lib.rs": lib("-", "") }, { "src/lib.rs": lib("+", adds) }, { verify });
    expect(proof.finding).toBe("fails_without");
    expect(proof.output.replace(/\n+/g, "\n")).toBe(lib("-", adds).replace(/\n+/g, "\n"));
  });

  it("cannot be separated from a new file", async () => {
    const proof = await proofOf({ "README.md": "\n" }, { "src/lib.rs": lib("+", adds) }, { verify: "true" });
    expect(proof.finding).toBe("inseparable");
  });
});
