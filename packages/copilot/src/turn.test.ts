import { HOUR, JumpseatError } from "@jumpseat/core";
import { startModel } from "@jumpseat/fakes";
import { afterAll, beforeAll, expect, it } from "vitest";
import { z } from "zod";
import { seatUrls, startCopilot } from "../../../test/support/copilot.ts";

let model, copilot;

beforeAll(async () => {
  model = await startModel();
  copilot = startCopilot(seatUrls(model));
});
afterAll(async () => {
  await copilot.close();
  await model.close();
});

it.each(["over_budget", "sign_in"])("makes no further model request after a tool call fails with %s", async (code) => {
  const reason = new JumpseatError(code, "No more.");
  const asked = () => model.requests.filter(({ transcript }) => transcript.includes(code));
  const logged = [];
  model.script = ({ prompt }) => (prompt.includes(code) ? { toolCalls: [{ name: "look", arguments: {} }] } : "Fine.");
  const agentWith = (left) =>
    copilot.agent({
      credential: async () => ({ kind: "shared seat", token: model.seatToken }),
      budget: { left, spend() {} },
      log: { debug: (...line) => logged.push(line), warn: (...line) => logged.push(line) },
    });
  const agent = agentWith(async () =>
    code === "over_budget" && asked().length > 0 ? Promise.reject(reason) : Infinity,
  );
  const run = () => Promise.reject(reason);
  const look = { name: "look", description: "Looks", parameters: z.object({}), label: () => "Looking", run };

  await agent.turn({ system: "Help.", tools: [look] }, async (session) => {
    await expect(session.send({ text: code, reply: 0 })).rejects.toBe(reason);
    // Running a second turn gives the runtime time to send a stray request before this one is cleaned up.
    await agentWith(async () => Infinity).turn({ system: "Help." }, (other) => other.send({ text: "hello", reply: 0 }));
  });
  expect(asked()).toHaveLength(1);
  expect(logged).toEqual([]);
});

it("lets a turn's own deadline replace the limit on turns", async () => {
  const turn = (turnMs, deadline) =>
    copilot
      .agent({
        credential: async () => ({ kind: "shared seat", token: model.seatToken }),
        limits: { stallMs: 30_000, turnMs },
      })
      .turn({ system: "Help.", deadline }, (session) => session.send({ text: "hello" }));
  model.script = () => "Fine.";
  await expect(turn(1, Date.now() + HOUR)).resolves.toMatchObject({ text: "Fine." });
  await expect(turn(HOUR, Date.now())).rejects.toMatchObject({ code: "timeout" });
});
