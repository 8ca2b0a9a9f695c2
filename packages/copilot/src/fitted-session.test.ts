import { gunzipSync } from "node:zlib";
import { applyEvent, QUEUED_VIEW, textOf } from "@jumpseat/core";
import { startModel } from "@jumpseat/fakes";
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { startCopilot } from "../../../test/support/copilot.ts";

const PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
const images = [{ name: "a.png", mediaType: "image/png", bytes: Buffer.from(PNG, "base64") }];
const LONG = `<data name="log">\n${"word ".repeat(8000)}\n</data>\n\nWhy?`;
let model, copilot;

beforeAll(async () => {
  model = await startModel();
  model.addModel("deepseek-r1:8b");
  copilot = startCopilot({});
});
beforeEach(() => void model.requests.splice(0));
afterAll(async () => {
  await copilot.close();
  await model.close();
});

/** Runs one turn on the real runtime. `shown` has the reply's text after each event. */
function ask(prompt, { provider, name = "stand-in", ...options } = {}) {
  const shown = [];
  let view = QUEUED_VIEW;
  const agent = copilot.agent({
    credential: async () => ({
      kind: "provider",
      provider: { type: "openai", url: `${model.url}/v1`, key: model.providerKey, ...provider },
    }),
    preferences: { model: name },
    emit: (event) => shown.push(textOf((view = applyEvent(view, event)))),
  });
  return agent.turn({ system: "Help.", ...options }, async (session) => {
    const answer = await session.send({ reply: 0, ...prompt });
    return { ...answer, shown, resume: await session.snapshot() };
  });
}

const inOrder = (...answers) => (model.script = () => answers.shift());
const lastRequest = () => model.requests.at(-1);
const toolOf = (run) => ({ name: "look", description: "Looks", parameters: z.object({}), label: () => "Looking", run });
async function* letters(text) {
  yield* text;
}

describe.each(["completions", "responses", "anthropic"])("an answer over %s", (api) => {
  const options = () => ({ provider: api === "anthropic" ? { type: api, url: model.url } : { api } });

  it("is joined when it is continued, also for later turns", async () => {
    inOrder({ text: "One tw", finish: "length" }, "o.", "Yes.");
    const { text, gaps, shown, resume } = await ask({ text: "Count." }, options());
    expect([text, shown.at(-1), gaps]).toEqual(["One two.", "One two.", undefined]);
    await ask({ text: "Sure?" }, { ...options(), resume });
    expect(lastRequest().transcript).toContain("One two.");
  });

  it("has a gap when it stays cut", async () => {
    model.script = () => ({ text: "la", finish: "length" });
    const { text, gaps } = await ask({ text: "Sing." }, options());
    expect([text, gaps]).toEqual(["la".repeat(model.requests.length), ["cut off"]]);
  });
});

it("replaces a broken stream, and keeps the part before it", async () => {
  inOrder({ text: "One ", finish: "length" }, { text: "lost", then: "cut" }, "two.");
  const { text, shown } = await ask({ text: "Count." });
  expect([text, shown.at(-1)]).toEqual(["One two.", "One two."]);
});

it.each([
  ["stand-in", "<think>zzz</think>\n\nFine."],
  ["deepseek-r1:8b", "zzz</think>\n\nFine."],
])("neither shows nor stores the reasoning of %s", async (name, raw) => {
  model.script = () => ({ text: letters(raw) });
  const { text, shown, resume } = await ask({ text: "Well?" }, { name });
  expect(text).toBe("Fine.");
  expect(shown.filter((each) => !"Fine.".startsWith(each))).toEqual([]);
  expect(shown).toContain("Fi");
  expect(gunzipSync(Buffer.from(resume, "base64")).toString()).not.toContain("zzz");
});

it.each([{ text: "<think>Hm", finish: "length" }, { text: "<think>Hm" }, { reasoning: "Hm", finish: "length" }])(
  "fails when the model only reasons: %j",
  async (answer) => {
    model.script = () => answer;
    await expect(ask({ text: "Well?" })).rejects.toThrow(/cut off while still reasoning/);
  },
);

describe("a window that the provider enforces", () => {
  const refusal = { status: 400, text: "Your input exceeds the context window of this model." };
  const within = (answer) => (request) => (request.transcript.length > 12_000 ? refusal : answer(request));

  it("gets a shorter prompt, and later turns work", async () => {
    model.script = within(() => "Fine.");
    const first = await ask({ text: "My name is Ada." });
    const second = await ask({ text: LONG }, { resume: first.resume });
    expect(second).toMatchObject({ text: "Fine.", gaps: ["shortened"] });
    expect(lastRequest().prompt).toMatch(/characters left out[^]*<\/data>\n\nWhy\?$/);
    expect(lastRequest().messages.map(({ role }) => role)).toEqual(["system", "user", "assistant", "user"]);
    expect((await ask({ text: "And?" }, { resume: second.resume })).gaps).toBeUndefined();
    expect(lastRequest().transcript).toContain("Ada");
  });

  it("gets a shorter tool result, without the tool running again", async () => {
    const run = vi.fn(async () => LONG);
    const call = { toolCalls: [{ name: "look", arguments: {} }] };
    model.script = within(({ transcript }) => (transcript.includes("word") ? "Fine." : call));
    expect(await ask({ text: "Look." }, { tools: [toolOf(run)] })).toMatchObject({
      text: "Fine.",
      gaps: ["shortened"],
    });
    expect(run).toHaveBeenCalledOnce();
  });

  it("is named as the cause when nothing fits", async () => {
    model.script = () => refusal;
    await expect(ask({ text: LONG })).rejects.toThrow(/context window.*JUMPSEAT_PROVIDER_CONTEXT_TOKENS/);
  });
});

it("never exceeds a known window, and drops the oldest exchanges first", async () => {
  model.script = () => "So. ".repeat(200);
  const provider = { contextTokens: 2000 };
  let last;
  for (let turn = 1; turn <= 6; turn++)
    last = await ask({ text: `Turn ${turn}.\n${LONG}` }, { provider, resume: last?.resume });
  expect(last.gaps).toEqual(["shortened"]);
  expect(model.requests).toHaveLength(6);
  expect(Math.max(...model.requests.map(({ transcript }) => transcript.length))).toBeLessThan(1500 * 3);
  expect(lastRequest().transcript).toMatch(/Turn 5[^]*Turn 6/);
  expect(lastRequest().transcript).not.toContain("Turn 1");
});

describe("a model that takes no images", () => {
  const refusal = { status: 400, text: "messages.content.type is invalid, allowed values: ['text']" };
  const textOnly = ({ messages }) => (messages.some(({ images }) => images > 0) ? refusal : "Fine.");

  it("gets the prompt without them", async () => {
    model.script = textOnly;
    expect(await ask({ text: "See?", images })).toMatchObject({ text: "Fine.", gaps: ["images left out"] });
    expect(lastRequest().prompt).toMatch(/images were left out[^]*See\?$/);
  });

  it("gets the conversation without them", async () => {
    model.script = () => "A dot.";
    const first = await ask({ text: "See?", images });
    model.script = textOnly;
    const second = await ask({ text: "And?" }, { resume: first.resume });
    expect(second.gaps).toEqual(["images left out"]);
    expect(lastRequest().transcript).toContain("A dot.");
    expect((await ask({ text: "So?" }, { resume: second.resume })).gaps).toBeUndefined();
  });
});
