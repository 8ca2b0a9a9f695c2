import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadSettings } from "@jumpseat/config";
import { startModel } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect, it } from "vitest";
import { callsTheTool } from "../../../../test/support/model-turn.ts";
import { checkModelTurn } from "./model-turn.ts";

let model, folder;
beforeEach(async () => {
  model = await startModel();
  model.script = callsTheTool;
  folder = mkdtempSync(join(tmpdir(), "jumpseat-"));
});
afterEach(async () => {
  await model.close();
  rmSync(folder, { recursive: true, force: true });
});

const check = (service, env = {}) =>
  checkModelTurn(loadSettings({ env: { ...model.env(service), JUMPSEAT_DATA_DIR: folder, ...env }, cwd: folder }));
const failure = (pattern) => ({ grade: "failure", text: expect.stringMatching(pattern) });

it("passes a seat whose model calls the tool, in one turn, and leaves no file", async () => {
  expect(await check("seat", { JUMPSEAT_MODEL: "stand-in" })).toEqual({
    grade: "good",
    text: "stand-in called a tool and answered",
  });
  expect(model.requests.map(({ toolResults }) => toolResults)).toEqual([[], ["ready"]]);
  expect(readdirSync(join(folder, "workers"))).toEqual([]);
});

it.each([
  ["provider", "", "/v1"],
  ["anthropic", "/v1", ""],
])("gives the right URL for %s at '%s'", async (service, given, right) => {
  expect(await check(service, { JUMPSEAT_PROVIDER_URL: model.url + given })).toEqual(
    failure(`Set JUMPSEAT_PROVIDER_URL to ${model.url}${right}$`),
  );
  expect(model.requests).toHaveLength(2);
});

it("names a wrong key too, behind a wrong URL", async () => {
  expect(await check("provider", { JUMPSEAT_PROVIDER_URL: model.url, JUMPSEAT_PROVIDER_KEY: "sk-wrong" })).toEqual(
    failure(/\/v1\nAfter that: .*JUMPSEAT_PROVIDER_KEY/),
  );
});

it("suggests no URL that does not answer either", async () => {
  const { text } = await check("provider", { JUMPSEAT_PROVIDER_URL: `${model.url}/elsewhere` });
  expect(text).toMatch(/check JUMPSEAT_PROVIDER_URL/);
  expect(text).not.toContain("/elsewhere/v1");
});

it("names a wrong key", async () => {
  expect(await check("anthropic", { JUMPSEAT_PROVIDER_KEY: "wrong" })).toEqual(failure(/JUMPSEAT_PROVIDER_KEY/));
});

it("names the setting that a reasoning deployment needs, and passes with it", async () => {
  model.addModel("team-chat", { basedOn: "gpt-5" });
  const env = { JUMPSEAT_MODEL: "team-chat" };
  expect(await check("azure", env)).toEqual(failure(/JUMPSEAT_PROVIDER_MODEL_ID/));
  expect(await check("azure", { ...env, JUMPSEAT_PROVIDER_MODEL_ID: "gpt-5" })).toMatchObject({ grade: "good" });
});

it.each([
  ["provider", { status: 429, code: "insufficient_quota", text: "You exceeded your current quota." }, /add credit/],
  ["ollama", { status: 400, text: "stand-in does not support tools" }, /cannot call tools.*JUMPSEAT_MODEL/],
  ["ollama", "The status is ready.", /without calling the tool.*JUMPSEAT_MODEL/],
  ["seat", { status: 403, text: "Forbidden" }, /subscription.*CLI policy/],
])("gives the remedy when %s answers %o", async (service, answer, remedy) => {
  model.script = () => answer;
  expect(await check(service)).toEqual(failure(remedy));
});
