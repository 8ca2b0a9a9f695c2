import { environmentSchema } from "@jumpseat/config";
import { startModel } from "@jumpseat/fakes";
import { expect, it, onTestFinished } from "vitest";
import { CREDENTIAL_CHECKS } from "./credentials.ts";

it.each([
  ["gho_without_permission", /COPILOT_GITHUB_TOKEN.*expired.*Copilot Requests/],
  ["gho_without_seat", /COPILOT_GITHUB_TOKEN.*subscription.*CLI policy/],
])("names both causes when Copilot refuses the seat of %s", async (token, causes) => {
  const model = await startModel();
  onTestFinished(model.close);
  model.addAccount({ token: "gho_without_seat", login: "ada", subscribed: false });
  const all = { ...model.env("seat"), COPILOT_GITHUB_TOKEN: token };
  const { run } = CREDENTIAL_CHECKS.find(({ label }) => label === "Model");
  expect(await run(environmentSchema.parse(all), all)).toEqual({
    grade: "failure",
    text: expect.stringMatching(causes),
  });
});

it("blames the key, and not the URL, when a provider refuses the key", async () => {
  const model = await startModel();
  onTestFinished(model.close);
  const all = { ...model.env("provider"), JUMPSEAT_PROVIDER_KEY: "sk-wrong" };
  const { run } = CREDENTIAL_CHECKS.find(({ label }) => label === "Model");
  const { text } = await run(environmentSchema.parse(all), all);
  expect(text.match(/JUMPSEAT_\w+/g)).toEqual(["JUMPSEAT_PROVIDER_KEY"]);
});
