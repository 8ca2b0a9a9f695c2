import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CopilotClient } from "@github/copilot-sdk";
import type { SessionConfig } from "@github/copilot-sdk";
import { afterAll, beforeAll, expect, test } from "vitest";
import { refusingProxy } from "../../../../test/support/loopback.ts";
import { RUNTIME_FALLBACK } from "./catalog.ts";
import { startModel } from "./index.ts";
import type { FakeModel } from "./index.ts";

let model: FakeModel;
let client: CopilotClient;
let home: string;

beforeAll(async () => {
  model = await startModel();
  home = await mkdtemp(join(tmpdir(), "fake-model-"));
  const env = { ...refusingProxy.env(), PATH: process.env.PATH, HOME: home, ...model.env("seat") };
  client = new CopilotClient({ mode: "empty", baseDirectory: home, useLoggedInUser: false, env });
  await client.start();
});

afterAll(async () => {
  await client.stop();
  await model.close();
  await rm(home, { recursive: true });
});

async function open(config: Partial<SessionConfig> = { gitHubToken: model.seatToken }) {
  const session = await client.createSession({
    model: "stand-in",
    streaming: true,
    availableTools: [],
    disabledMcpServers: ["github-mcp-server"],
    systemMessage: { mode: "replace", content: "Be brief." },
    onPermissionRequest: () => ({ kind: "approve-once" }),
    ...config,
  });
  const deltas: string[] = [];
  session.on("assistant.message_delta", ({ data }) => deltas.push(data.deltaContent));
  return { session, deltas };
}

const complete = (content: string) =>
  fetch(`${model.url}/v1/chat/completions`, {
    method: "POST",
    headers: { authorization: `Bearer ${model.providerKey}` },
    body: JSON.stringify({ model: "stand-in", messages: [{ role: "user", content }] }),
  });

test("a seat streams the script word by word, at the effort that was asked for", async () => {
  model.script = () => "One two three.";
  const { session, deltas } = await open({
    gitHubToken: model.seatToken,
    model: "stand-in-large",
    reasoningEffort: "high",
  });
  await session.sendAndWait({ prompt: "Count." });
  expect(deltas).toEqual(["One ", "two ", "three."]);
  expect(model.requests.at(-1)).toMatchObject({
    token: model.seatToken,
    system: "Be brief.",
    effort: "high",
    state: "done",
  });
});

test("a seat answers with its first model when the session names none", async () => {
  model.script = (request) => request.model;
  const { session } = await open({ gitHubToken: model.seatToken, model: undefined });
  const used: string[] = [];
  session.on("assistant.usage", ({ data }) => used.push(data.model));
  expect((await session.sendAndWait({ prompt: "Who?" }))?.data.content).toBe("stand-in");
  // The runtime reports the name that it asked for, whatever name the answer carries.
  expect(used).toEqual([RUNTIME_FALLBACK]);
});

test("a provider calls a tool and sees its result", async () => {
  model.script = ({ toolResults: [result] }) =>
    result ?? { toolCalls: [{ name: "greet", arguments: { name: "Ada" } }] };
  const { session } = await open({
    provider: { type: "openai", baseUrl: `${model.url}/v1`, apiKey: model.providerKey },
    availableTools: ["greet"],
    tools: [{ name: "greet", description: "Greets", handler: (input) => `Hello ${JSON.stringify(input)}` }],
  });
  expect((await session.sendAndWait({ prompt: "Greet." }))?.data.content).toBe('Hello {"name":"Ada"}');
  expect(model.requests.at(-1)?.tools).toEqual(["greet"]);
});

test("an answer that hangs is open until the runtime aborts it", async () => {
  model.script = () => ({ text: "Half", then: "hang" });
  const { session, deltas } = await open();
  await session.send({ prompt: "Go." });
  await expect.poll(() => deltas).toEqual(["Half"]);
  expect(model.requests.at(-1)?.state).toBe("open");
  await session.abort();
  await expect.poll(() => model.requests.at(-1)?.state).toBe("aborted");
});

test("the runtime asks again after a cut answer", async () => {
  let tries = 0;
  model.script = () => (++tries === 1 ? { text: "Half", then: "cut" } : "Whole");
  const { session, deltas } = await open();
  await session.sendAndWait({ prompt: "Go." });
  expect(deltas).toEqual(["Half", "Whole"]);
});

test("an unknown token and an account with no seat get no session", async () => {
  model.addAccount({ token: "gho_no_seat", login: "ada", subscribed: false });
  await expect(open({ gitHubToken: "gho_unknown" })).rejects.toThrow(/Copilot user info.*401/);
  await expect(open({ gitHubToken: "gho_no_seat" })).rejects.toThrow(/Copilot user info.*403/);
});

test("the runtime reads a seat's quota", async () => {
  model.addAccount({ token: "gho_fresh", login: "grace" });
  const { quotaSnapshots } = await client.rpc.account.getQuota({ gitHubToken: "gho_fresh" });
  expect(quotaSnapshots.premium_interactions).toMatchObject({ entitlementRequests: 300, remainingPercentage: 100 });
});

test("a request without streaming gets the whole answer, unless its prompt is too long", async () => {
  model.script = () => "All at once.";
  expect(await (await complete("12345678")).json()).toMatchObject({
    choices: [{ message: { content: "All at once." } }],
    usage: { prompt_tokens: 2, completion_tokens: 3 },
  });
  const failure = await complete("word ".repeat(100_000));
  expect([failure.status, await failure.json()]).toMatchObject([400, { error: { code: "context_length_exceeded" } }]);
});
