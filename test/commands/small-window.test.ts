import { expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { sharedWorld } from "../support/fixtures.ts";

const WINDOW = 4000;
let world, api;
const env = { JUMPSEAT_API_TOKEN: API_TOKEN, JUMPSEAT_PROVIDER_CONTEXT_TOKENS: String(WINDOW) };
sharedWorld({ env }, (made) => {
  [world, api] = [made, apiOf(made)];
  made.github.commit("acme/shop", { "README.md": "A shop\n" });
  const comments = Array.from({ length: 20 }, () => ({ user: "bob", body: "Me too. ".repeat(300) }));
  made.github.addIssue("acme/shop", { number: 1, title: "Checkout fails", body: "It fails. ".repeat(3000), comments });
});

const ASSESSMENT = JSON.stringify({ summary: "It fails.", type: "bug", priority: "low", reason: "Rare" });

it.each([
  ["summarize #1", "It fails.", /input was shortened/],
  ["triage #1", `<think>Is it {"type": "other"}?</think>${ASSESSMENT}`, /bug[^]*input was shortened/],
  ["ask why does #1 fail?", "It fails.", /too small for all of Jumpseat's tools/],
  ["analyze", { text: "A shop", finish: "length" }, /was cut off/],
])("fits %j into a small window, and says what is missing", async (command, answer, notice) => {
  world.model.requests.length = 0;
  world.model.script = () => answer;
  const { status, text } = await api.run(command);
  expect(text).toMatch(notice);
  expect(status).toBe("degraded");
  for (const { transcript } of world.model.requests) expect(transcript.length).toBeLessThan(WINDOW * 2.5);
});
