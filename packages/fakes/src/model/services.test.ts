import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startModel } from "./index.ts";
import type { FakeModel } from "./index.ts";

let model: FakeModel;
beforeAll(async () => {
  model = await startModel();
  for (const id of ["gpt-4o", "gpt-5.4", "o3"]) model.addModel(id);
  model.addModel("blind", { vision: false });
});
afterAll(() => model.close());

const openAi = (key: string) => ({ authorization: `Bearer ${key}` });
const azure = (key: string) => ({ "api-key": key });
const anthropic = (key: string) => ({ "x-api-key": key, "anthropic-version": "2023-06-01" });

const CHAT = { model: "stand-in", messages: [{ role: "user", content: "Hi." }] };
const RESPONSE = { model: "stand-in", input: "Hi." };
const MESSAGE = { ...CHAT, max_tokens: 2000 };

async function post(path: string, headers: typeof openAi, body: object, key = model.providerKey) {
  const response = await fetch(model.url + path, {
    method: "POST",
    headers: { ...headers(key), "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  return { status: response.status, text: await response.text() };
}

describe.each([
  ["/v1/chat/completions", openAi, CHAT, '"finish_reason":"length"', '"code":"invalid_api_key"'],
  ["/v1/responses", openAi, RESPONSE, '"reason":"max_output_tokens"', '"code":"invalid_api_key"'],
  ["/openai/v1/responses", azure, RESPONSE, '"reason":"max_output_tokens"', '"code":"401"'],
  ["/openai/deployments/o3/chat/completions?api-version=1", azure, CHAT, '"finish_reason":"length"', '"code":"401"'],
  ["/v1/messages", anthropic, MESSAGE, '"stop_reason":"max_tokens"', '"type":"authentication_error"'],
])("%s", (path, headers, body, cutOff, wrongKey) => {
  test.each([true, false])("carries reasoning, text, a tool call and a cut, with stream: %s", async (stream) => {
    const toolCalls = [{ name: "greet", arguments: { name: "Ada" } }];
    model.script = () => ({ reasoning: "Hmm.", text: "Half", toolCalls, finish: "length" });
    const { text } = await post(path, headers, { ...body, stream });
    for (const part of ["Hmm.", "Half", "greet", "Ada", cutOff]) expect(text).toContain(part);
    expect(text.startsWith("{")).toBe(!stream);
  });

  test("refuses a wrong key, a wrong path and an empty body", async () => {
    expect(await post(path, headers, body, "sk-no")).toEqual({ status: 401, text: expect.stringContaining(wrongKey) });
    expect((await post(`/v1${path}`, headers, body)).status).toBe(404);
    expect((await post(path.replace(/^\/\w+/, ""), headers, body)).status).toBe(404);
    expect((await post(path, headers, {})).status).toBe(400);
  });
});

const tools = [{ type: "function", function: { name: "greet" } }];
const image = { role: "user", content: [{ type: "image_url", image_url: { url: "data:image/png;base64," } }] };
const strayResult = { role: "tool", tool_call_id: "call_1", content: "42" };

test.each([
  ["/v1/responses instead", { model: "gpt-5.4", tools }],
  ["'temperature' does not support 0", { model: "o3", temperature: 0 }],
  ["supplied: reasoning_effort", { model: "gpt-4o", reasoning_effort: "medium" }],
  ["image_url is only supported", { model: "blind", messages: [image] }],
  ["No tool call found", { messages: [strayResult] }],
])("Chat Completions refuses with %s", async (words, body) => {
  const answer = await post("/v1/chat/completions", openAi, { ...CHAT, ...body });
  expect(answer).toEqual({ status: 400, text: expect.stringContaining(words) });
});

test.each([
  ["max_tokens", { max_tokens: undefined }],
  ["only be set to 1", { temperature: 0, thinking: { type: "enabled", budget_tokens: 1024 } }],
  ["non-empty", { messages: [{ role: "user", content: [{ type: "text", text: "" }] }] }],
])("the Messages API refuses with %s", async (words, body) => {
  const answer = await post("/v1/messages", anthropic, { ...MESSAGE, ...body });
  expect(answer).toEqual({ status: 400, text: expect.stringContaining(words) });
});
