import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ownWorld } from "../support/fixtures.ts";

const ISSUES = [
  { number: 1, title: "Add a dark theme", body: null, type: "Enhancement" },
  { number: 2, title: "applyCoupon throws", body: "Checkout stops.", type: "bug" },
  { number: 3, title: "Applying coupons fails", duplicate_of: [2], type: "bug", labels: ["giveaway"] },
  { number: 4, title: "Dark theme, please", duplicate_of: [1], type: "feature" },
];

async function worldWithFile() {
  const world = await ownWorld();
  const lines = ISSUES.map((issue) => JSON.stringify(issue));
  writeFileSync(join(world.folder, "issues.jsonl"), `\uFEFF${lines.join("\r\n\r\n")}\r\n`);
  return world;
}

it("evaluate prints recall beside plain TF-IDF, and the F1 of the model's types", async () => {
  const world = await worldWithFile();
  world.model.script = ({ prompt }) => {
    const type = prompt.includes("Dark theme, please") ? "feature" : "bug";
    return JSON.stringify({ summary: "A report.", type, priority: "low", reason: "It can wait." });
  };
  const { code, stdout } = await world.cli(["evaluate", "issues.jsonl"]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/Jumpseat +1.000 +1.000 +1.000\nPlain TF-IDF +0.500 +1.000 +1.000/);
  expect(stdout).toMatch(/bug +2 +0.667 +1.000 +0.800\nfeature +2 +1.000 +0.500 +0.667\nMacro F1 +4 +0.733/);
  expect(world.model.requests.filter(({ prompt }) => prompt.includes("[labels: giveaway]"))).toHaveLength(1);
  expect(world.sessions()).toEqual([]);
});

it("evaluate says what it lacks: a model, or the file", async () => {
  const world = await worldWithFile();
  const noModel = Object.fromEntries(Object.keys(world.model.env("provider")).map((name) => [name, ""]));
  expect(await world.cli(["evaluate", "issues.jsonl"], noModel)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Recall@5[^]*needs a model/),
  });
  expect(await world.cli(["evaluate", "absent.jsonl"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Cannot read absent.jsonl"),
  });
});
