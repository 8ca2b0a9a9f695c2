import { parseCommand } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { chooseModels, reportModels, withModel } from "./models.ts";

const LISTED = ["strong", "cheap", "usual", "llama3:latest"].map((id) => ({ id, efforts: [] }));
const BOTH = { planner: "strong", tracks: "cheap" };

function choose(options: string, configured = {}, models = async () => LISTED) {
  const command = parseCommand(`fleet add flags ${options}`, [{ name: "fleet", takes: "prose" }]);
  return chooseModels({ command, agent: { models } }, configured);
}

describe("a fleet's models", () => {
  it.each([
    ["", BOTH, BOTH],
    ["--planner-model STRONG", {}, { planner: "strong" }],
    ["--model usual", BOTH, { planner: "usual", tracks: "usual" }],
    ["--model usual --track-model=cheap", {}, { planner: "usual", tracks: "cheap" }],
    ["--track-model llama3", { planner: "strong", tracks: "retired" }, { planner: "strong", tracks: "llama3:latest" }],
  ])("with %j and the setting %j are %j", async (options, configured, expected) => {
    expect(await choose(options, configured)).toEqual(expected);
  });

  it.each([
    ["--track-model chep", {}, "Did you mean `cheap`?"],
    ["--planner-model huge", {}, "You have no model `huge`"],
    ["--model huge --planner-model strong --track-model cheap", {}, "You have no model `huge`"],
    ["", { tracks: "retired" }, "`fleetModels.tracks`, and `--track-model` overrides that"],
  ])("with %j and the setting %j are refused", async (options, configured, message) => {
    await expect(choose(options, configured)).rejects.toThrow(message);
  });

  it("are taken as named if the provider lists none, and are not looked up if none is named", async () => {
    expect(await choose("--track-model mine", {}, async () => undefined)).toEqual({ tracks: "mine" });
    expect(await choose("", {}, () => expect.unreachable())).toEqual({});
  });

  it("give way to a custom agent's own", async () => {
    const { agent } = withModel({ agent: { turn: async ({ model }) => model } }, "cheap");
    expect([await agent.turn({}), await agent.turn({ model: "own" })]).toEqual(["cheap", "own"]);
  });

  it("are the requester's usual one for a plan that was stored without any", () => {
    expect(reportModels({ settings: { model: "usual" } }, { plan: { tracks: [{}, { agent: "writer" }] } })).toEqual({
      markdown: "The tracks run on `usual`, unless a custom agent names its own.",
      data: { planner: null, tracks: "usual" },
    });
  });
});
