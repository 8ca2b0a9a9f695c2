import { describe, expect, it } from "vitest";
import { beginLint, nextLintRound, reportLint } from "./index.ts";

const LINT = { command: "lint" };

/** A worktree whose linter reports the given number of problems for each file. */
function treeWith(counts) {
  const report = Object.entries(counts).map(([filePath, length]) => ({
    filePath,
    messages: Array.from({ length }, (_, line) => ({ ruleId: "eqeqeq", line, message: "Use ===." })),
  }));
  return {
    root: "/tree",
    read: async () => ({}),
    run: async () => ({ exitCode: 0, stdout: JSON.stringify(report), output: "" }),
  };
}

const opening = (counts) => (_patches, work) => work(treeWith(counts));

describe("lint rounds", () => {
  it("keeps a file with its tests and a small folder together, and gives a heavy file its own batch", async () => {
    const counts = { "a/cart.js": 40, "a/tax.js": 90, "a/__tests__/cart.js": 40, "b/x.js": 1, "b/y.js": 1 };
    const { plan } = await beginLint(opening(counts), LINT);
    expect(plan.tracks.map(({ paths }) => paths)).toEqual([
      ["a/__tests__/cart.js", "a/cart.js"],
      ["a/tax.js"],
      ["b/x.js", "b/y.js"],
    ]);
  });

  it("makes 49 batches at most, and starts the next round with the files that were left out", async () => {
    const counts = Object.fromEntries(Array.from({ length: 60 }, (_, at) => [`f${10 + at}.js`, 70]));
    const { state, plan } = await beginLint(opening(counts), LINT);
    expect(plan.tracks).toHaveLength(49);
    const { tracks } = await nextLintRound(
      treeWith({ ...counts, "f10.js": 0 }),
      LINT,
      JSON.parse(JSON.stringify(state)),
      50,
    );
    expect(tracks[0]).toMatchObject({ number: 50, paths: ["f59.js"] });
  });

  it("stops after three rounds, even if each made progress", async () => {
    let { state } = await beginLint(opening({ "a.js": 9 }), LINT);
    const sizes = [];
    for (const left of [8, 7, 6]) {
      const next = await nextLintRound(treeWith({ "a.js": left }), LINT, state, 10 - left);
      sizes.push(next.tracks.length);
      state = next.state;
    }
    expect(sizes).toEqual([1, 1, 0]);
    expect(reportLint(state, [])).toMatchObject({ clean: false, data: { before: 9, after: 6, rounds: 3 } });
  });

  it("makes no batch of the linter's settings or of a file outside the repository, and says so", async () => {
    const { state, plan } = await beginLint(opening({ "eslint.config.js": 1, "/usr/lib/x.js": 1 }), LINT);
    expect(plan.tracks).toEqual([]);
    expect(reportLint(state, []).markdown).toContain("2 problems lay in the linter's settings or in no file");
  });
});
