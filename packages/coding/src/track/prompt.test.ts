import { expect, it } from "vitest";
import { trackSystemPrompt } from "./prompt.ts";

const USUAL = { isAlone: true, needsTest: true, hasRegistries: true, mayAsk: false, instructions: "" };

it("promises no registry where the operator has turned the network off", () => {
  const prompt = trackSystemPrompt({ ...USUAL, hasRegistries: false });
  expect(prompt).toContain("no network");
  expect(prompt).not.toContain("registries");
});

it("asks a lint batch for no regression test", () => {
  expect(trackSystemPrompt(USUAL)).toContain("regression test");
  expect(trackSystemPrompt({ ...USUAL, needsTest: false })).not.toContain("regression test");
});
