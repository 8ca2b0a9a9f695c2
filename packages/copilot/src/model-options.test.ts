import { readFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { loadSettings } from "@jumpseat/config";
import { startModel } from "@jumpseat/fakes";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { z } from "zod";
import { seatUrls, startCopilot } from "../../../test/support/copilot.ts";
import { modelOptions } from "./model-options.ts";

const PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==";
const greet = {
  name: "greet",
  description: "Greets",
  parameters: z.object({ name: z.string() }),
  label: () => "Greeting",
  run: async ({ name }) => `Hello ${name}.`,
};
let model, copilot;

beforeAll(async () => {
  model = await startModel();
  copilot = startCopilot(seatUrls(model));
});
beforeEach(() => {
  model.requests.length = 0;
  model.script = ({ toolResults }) =>
    toolResults.length > 0
      ? { reasoning: "Both have answered.", text: toolResults.join(" ") }
      : {
          reasoning: "Two calls.",
          toolCalls: ["Ada", "Grace"].map((name) => ({ name: "greet", arguments: { name } })),
        };
});
afterAll(async () => {
  await copilot.close();
  await model.close();
});

/** Runs `work` in a session of the real runtime, set up from these variables as a worker would be. */
function inSession(env, work, { effort, ...options } = {}) {
  const { provider, sharedToken, model: defaultModel } = loadSettings({ env, cwd: copilot.folder }).copilot;
  const agent = copilot.agent({
    credential: async () => (provider ? { kind: "provider", provider } : { kind: "shared seat", token: sharedToken }),
    preferences: { model: defaultModel, effort },
  });
  return agent.turn({ system: "Help.", tools: [greet], ...options }, work);
}

const ask = (env, options?) =>
  inSession(env, async (session) => (await session.send({ text: "Greet." })).text, options);

function settingsFor(service, name, { basedOn, ...env } = {}) {
  model.addModel(name, { basedOn });
  return { ...model.env(service), JUMPSEAT_MODEL: name, ...env };
}

describe("the settings in docs/models.md", () => {
  const page = readFileSync(new URL("../../../docs/models.md", import.meta.url), "utf8");
  const blocks = [...page.matchAll(/^## (.+)\n\n```dotenv\n([^`]+)```/gm)].map(([, title, text]) => [title, text]);
  const PATHS = {
    "A Copilot seat": "/chat/completions",
    OpenAI: "/v1/responses",
    "Azure OpenAI": "/openai/v1/responses",
    Anthropic: "/v1/messages",
    Ollama: "/ollama/v1/chat/completions",
  };

  test("cover each service", () => {
    expect(blocks.map(([title]) => title)).toEqual(Object.keys(PATHS));
    expect(page.match(/```dotenv/g)).toHaveLength(blocks.length);
  });

  test.each(blocks)("work for %s", async (title, text) => {
    // Only the host and the key are replaced, so the page's own paths and names are what is tested.
    const host = title === "Ollama" ? `${model.url}/ollama` : model.url;
    const env = parseEnv(text.replace(/https?:\/\/[^/\n]+/, host).replace(/(?<=_KEY=).+/, model.providerKey));
    if (env.COPILOT_GITHUB_TOKEN) model.addAccount({ token: env.COPILOT_GITHUB_TOKEN, login: "ada" });
    else model.addModel(env.JUMPSEAT_MODEL, { basedOn: env.JUMPSEAT_PROVIDER_MODEL_ID });

    expect(await ask(env)).toBe("Hello Ada. Hello Grace.");
    expect(model.calls.findLast(({ method }) => method === "POST").path).toBe(PATHS[title]);
  });
});

test.each([
  ["provider", "gpt-4.1", "completions"],
  ["provider", "gpt-5.4", "responses"],
  ["anthropic", "claude-opus-4-7", "messages"],
])("%s, %s: a conversation with an image and tools goes on in a new session", async (service, name, api) => {
  const env = settingsFor(service, name);
  const images = [{ name: "a.png", mediaType: "image/png", bytes: Buffer.from(PIXEL, "base64") }];
  const resume = await inSession(env, async (session) => {
    await session.send({ text: "Greet them.", images });
    return session.snapshot();
  });
  expect(model.requests[0].messages.at(-1).images).toBe(1);
  expect(await ask(env, { resume })).toBe("Hello Ada. Hello Grace.");
  expect(model.requests.at(-1)).toMatchObject({ api, model: name, transcript: expect.stringContaining("Greet them.") });
});

test("a conversation goes on when its model changes to one with another API", async () => {
  model.addModel("gpt-4o");
  const env = settingsFor("provider", "gpt-5.4");
  const resume = await inSession(env, (session) => session.send({ text: "First." }).then(() => session.snapshot()));
  expect(await ask(env, { resume, model: "gpt-4o" })).toBe("Hello Ada. Hello Grace.");
  expect(model.requests.at(-1)).toMatchObject({ api: "completions", model: "gpt-4o", effort: undefined });
});

test.each(["gpt-4o", "gpt-4.1-mini", "gpt-5-mini", "gpt-5-chat-latest", "gpt-5-pro", "gpt-5.3-codex", "o4-mini"])(
  "%s calls tools with no further setting",
  async (name) => {
    expect(await ask(settingsFor("provider", name))).toBe("Hello Ada. Hello Grace.");
    expect(model.requests.map((request) => request.model)).toEqual([name, name]);
  },
);

test.each([
  ["gpt-4.1", undefined],
  ["gpt-5.4", "high"],
])("a chosen effort reaches %s as %s", async (name, effort) => {
  await ask(settingsFor("provider", name), { effort: "high" });
  expect(model.requests.at(-1).effort).toBe(effort);
});

test("GPT-5.4 refuses tools when it is held to Chat Completions, and the error names the setting", async () => {
  const env = settingsFor("provider", "gpt-5.4", { JUMPSEAT_PROVIDER_API: "completions" });
  await expect(ask(env)).rejects.toThrow(/JUMPSEAT_PROVIDER_API/);
});

test.each(["gpt-5", "o3", "gpt-5.4"])("a deployment of %s needs the setting that its error names", async (basedOn) => {
  const env = settingsFor("azure", "Prod-Chat", { basedOn });
  await expect(ask(env)).rejects.toThrow(/JUMPSEAT_PROVIDER_MODEL_ID/);
  expect(await ask({ ...env, JUMPSEAT_PROVIDER_MODEL_ID: basedOn })).toBe("Hello Ada. Hello Grace.");
  expect(model.requests.at(-1).model).toBe("Prod-Chat");
});

test("a model that describes itself as gpt-4.1 is sent nothing outside OpenAI's specification", async () => {
  await ask(settingsFor("provider", "gemini-2.5-pro", { JUMPSEAT_PROVIDER_MODEL_ID: "gpt-4.1" }));
  const body = JSON.parse(model.calls.at(-1).body);
  expect([body.model, body.tool_choice, body.reasoning_effort]).toEqual(["gemini-2.5-pro", undefined, undefined]);
});

describe("modelOptions", () => {
  const optionsFor = (name, provider?) =>
    modelOptions({ kind: "provider", provider: { type: "openai", url: "", ...provider } }, { model: name });

  test.each([
    ["responses", ["gpt-5.4-mini", "GPT-5.5", "gpt-5.10", "gpt-6", "gpt-5-codex", "gpt-5.2-pro", "o1", "o3-mini"]],
    ["completions", ["gpt-5", "gpt-5.2", "gpt-5-2025-08-07", "gpt-4.5", "gpt-35-turbo", "gpt-oss:20b", "openai/o3"]],
  ])("chooses %s", (api, names) => {
    expect(names.filter((name) => optionsFor(name).provider.wireApi !== api)).toEqual([]);
  });

  test("does not take another model for the deployment", () => {
    const { provider } = optionsFor("other", { deployment: { name: "prod", modelId: "gpt-5.4" } });
    expect([provider.wireApi, provider.modelId]).toEqual(["completions", undefined]);
  });

  test("asks OpenAI for no summary of reasoning, and passes the window on", () => {
    expect(optionsFor("gpt-5.4", { contextTokens: 8000 })).toMatchObject({
      reasoningSummary: "none",
      provider: { maxPromptTokens: 8000 },
    });
  });
});
