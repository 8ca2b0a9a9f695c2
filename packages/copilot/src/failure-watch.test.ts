import { startModel } from "@jumpseat/fakes";
import { afterAll, beforeAll, expect, it } from "vitest";
import { seatUrls, startCopilot } from "../../../test/support/copilot.ts";
import { refusingProxy } from "../../../test/support/loopback.ts";

let model, copilot;

beforeAll(async () => {
  model = await startModel();
  model.addModel("gpt-5.4");
  copilot = startCopilot({ ...refusingProxy.env(), ...seatUrls(model) });
});
afterAll(async () => {
  await copilot.close();
  await model.close();
});

const provider = (type, path = type === "openai" ? "/v1" : "") => ({
  kind: "provider",
  provider: { type, url: model.url + path, key: model.providerKey },
});

/** Makes one turn on the real runtime, and returns the message of the error that it must end in. */
async function failureOf(credential, name, answer = "Fine.") {
  model.requests.length = 0;
  model.script = () => answer;
  const agent = copilot.agent({
    credential: async () => credential,
    preferences: { model: name },
    limits: { stallMs: 30_000, turnMs: 60_000 },
  });
  const turn = agent.turn({ system: "Help." }, (session) => session.send({ text: "Go." }));
  const { message } = await turn.then(
    ({ text }) => expect.unreachable(`It answered: ${text}`),
    (error) => error,
  );
  expect(message).not.toMatch(/try again|127\.0\.0\.1/i);
  return message;
}

it.each([
  ["openai", "stand-in", { status: 429, code: "insufficient_quota", text: "You exceeded your current quota." }],
  ["openai", "gpt-5.4", { status: 429, code: "insufficient_quota", text: "You exceeded your current quota." }],
  ["openai", "stand-in", { status: 402, text: "This request requires more credits." }],
  ["anthropic", "stand-in", { status: 400, text: "Your credit balance is too low." }],
])("reports an empty account at %s, for %s, after one request: %j", async (type, name, answer) => {
  const message = await failureOf(provider(type), name, answer);
  expect(message).toContain("out of credit");
  expect(message).toContain(`\`${answer.text}\``);
  expect(model.requests).toHaveLength(1);
});

it.each(["openai", "azure", "anthropic"])("tells an unknown model at %s from a wrong URL", async (type) => {
  expect(await failureOf(provider(type), "gone")).toMatch(/no such model\. .*JUMPSEAT_MODEL/);
  expect(await failureOf(provider(type, "/v1/v1"), "stand-in")).toMatch(/no API at .*JUMPSEAT_PROVIDER_URL/);
});

it.each([
  ["openai", "stand-in"],
  ["openai", "gpt-5.4"],
  ["anthropic", "stand-in"],
])("fails an answer that a content filter stopped, at %s for %s", async (type, name) => {
  expect(await failureOf(provider(type), name, { text: "Half of", finish: "filter" })).toContain("content filter");
});

it.each(["openai", "azure", "anthropic"])("finds a wrong key for %s without a billable request", async (type) => {
  const wrong = provider(type);
  wrong.provider.key = "sk-wrong";
  await expect(copilot.models(wrong)).rejects.toThrow("JUMPSEAT_PROVIDER_KEY");
});

it("lists a Gemini model under the name that requests use", async () => {
  model.addModel("models/gemini-2.5-pro");
  expect((await copilot.models(provider("openai"))).map(({ id }) => id)).toContain("gemini-2.5-pro");
});

it("quotes any other refusal without the key", async () => {
  const message = await failureOf(provider("openai"), "stand-in", { status: 400, text: `No, ${model.providerKey}.` });
  expect(message).toMatch(/HTTP 400.*The provider said: `No, \[hidden\]\.`$/);
});

it.each([
  ["permission", /expired.*Copilot Requests/],
  ["policy", /subscription.*Copilot CLI policy/],
])("names both causes when a seat is blocked by its %s", async (blockedBy, causes) => {
  const credential = { kind: "shared seat", token: `github_pat_${blockedBy}` };
  model.addAccount({ token: credential.token, login: "ada", blockedBy });
  await expect(copilot.models(credential)).rejects.toThrow(causes);
});
