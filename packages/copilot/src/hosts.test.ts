import { runtimeVariables } from "@jumpseat/config";
import { startModel } from "@jumpseat/fakes";
import { expect, it, onTestFinished } from "vitest";
import { startCopilot } from "../../../test/support/copilot.ts";
import { refusingProxy } from "../../../test/support/loopback.ts";

/** Returns a function that runs one turn with the seat, in a runtime that has these settings. */
function turnsWith(settings: Record<string, string>) {
  const copilot = startCopilot(runtimeVariables(settings));
  onTestFinished(copilot.close);
  const agent = copilot.agent({
    credential: async () => ({ kind: "shared seat", token: settings.COPILOT_GITHUB_TOKEN }),
  });
  return () => agent.turn({ system: "Help." }, (session) => session.send({ text: "Hello", reply: 0 }));
}

it("fails a turn while the seat refuses to list its models, and does not try GitHub's public host", async () => {
  const model = await startModel();
  onTestFinished(() => model.close());
  const turn = turnsWith(model.env("seat"));

  model.fail({ match: "/models", status: 403, times: Infinity });
  await expect(turn()).rejects.toMatchObject({ code: "no_subscription" });
  expect(refusingProxy.refused).toEqual([]);

  model.clearFaults();
  const before = model.calls.length;
  expect((await turn()).text).toBe("A scripted answer.");
  await turn();
  expect(model.calls.slice(before).filter(({ path }) => path === "/models")).toHaveLength(1);
});

it("takes a seat's token only to the enterprise's own host", async () => {
  const turn = turnsWith({ GITHUB_SERVER_URL: "https://acme.ghe.com", COPILOT_GITHUB_TOKEN: "gho_1" });
  await expect(turn()).rejects.toThrow();
  expect(new Set(refusingProxy.refused.splice(0))).toEqual(new Set(["api.acme.ghe.com:443"]));
});
