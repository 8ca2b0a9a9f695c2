import { CODING_TOOLS, JumpseatError } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { checkAgents, readAgents } from "../track/custom-agents.ts";
import { parsePlan } from "./parse-plan.ts";
import { proposePlan } from "./planner.ts";

function filesOf(contents) {
  return {
    async list(directory = "") {
      const paths = Object.keys(contents).filter((path) => path.startsWith(directory));
      if (directory && paths.length === 0) throw new JumpseatError("not_found", "No such folder.");
      return paths.sort();
    },
    async read(path, limit) {
      const bytes = Buffer.from(contents[path]);
      return { bytes: bytes.subarray(0, limit), size: bytes.length };
    },
    count: async () => new Map(),
  };
}

const WRITER = {
  ".github/agents/Writer.agent.md": "\uFEFF---\r\ndescription: Writes docs\r\nmodel: m1\r\n---\r\nBe\r\nbrief.\r\n",
};

describe("custom agents", () => {
  it("are read by their file's name, with a byte-order mark and CRLF", async () => {
    expect((await readAgents(filesOf(WRITER))).get("writer")).toEqual({
      name: "writer",
      description: "Writes docs",
      modelInvocable: true,
      tools: [...CODING_TOOLS],
    });
  });

  it.each([
    ["[Read, search]", ["view", "grep", "glob"]],
    ["edit, shell", ["create", "edit", "bash"]],
    ["[web, github/*, constructor]", []],
    ["[]", []],
    ["", []],
    ['["*"]', [...CODING_TOOLS]],
  ])("with tools %j get %j", async (listed, tools) => {
    const agents = await readAgents(filesOf({ ".github/agents/a.md": `---\ntools: ${listed}\n---\nx` }));
    expect(agents.get("a")).toMatchObject({ tools });
  });

  it.each(["---\ntools: [\n---\n", "---\ntools: 3\n---\n", "x".repeat(30_001)])(
    "fail only a plan that names a broken one (%#)",
    async (text) => {
      const agents = await readAgents(filesOf({ ...WRITER, ".github/agents/bad.md": text }));
      expect(() => checkAgents(parsePlan("1. a.md @writer"), agents)).not.toThrow();
      expect(() => checkAgents(parsePlan("1. a.md @bad"), agents)).toThrow("`.github/agents/bad.md` cannot be used");
      expect(() => checkAgents(parsePlan("1. a.md @other"), agents)).toThrow("The repository has `@writer`.");
    },
  );
});

describe("the planner", () => {
  const good = { title: "Write", objective: "Write it", paths: ["docs"], agent: "@Writer" };
  function scripted(...answers) {
    const prompts = [];
    const send = async ({ text }) => ({ text: JSON.stringify({ tracks: answers[prompts.push(text) - 1] }) });
    return {
      prompts,
      context: { github: { branchTip: async () => undefined }, agent: { turn: (_, work) => work({ send }) } },
    };
  }

  it.each([
    [{ paths: ["../x"] }, "`../x`"],
    [{ after: [1] }, "cycle"],
    [{ agent: "nobody" }, "`@nobody`"],
  ])("is given the custom agents, and retries once after the error in %j", async (invalid, words) => {
    const { prompts, context } = scripted([{ ...good, ...invalid }], [good]);
    const plan = await proposePlan(context, filesOf(WRITER), { objective: "Docs" });
    expect(prompts).toEqual([expect.stringContaining("Writes docs"), expect.stringContaining(words)]);
    expect(plan).toEqual({
      objective: "Docs",
      isProposed: true,
      remarks: [],
      tracks: [{ ...good, number: 1, after: [], agent: "writer" }],
    });
  });

  it("fails after a second invalid plan", async () => {
    const { context } = scripted([], []);
    await expect(proposePlan(context, filesOf({}), { objective: "Docs" })).rejects.toMatchObject({
      code: "model_failed",
    });
  });

  it("revises a plan, and adds the revision to the shared objective", async () => {
    const { prompts, context } = scripted([good]);
    const request = { objective: "Docs", earlier: parsePlan("Docs:\n1. old.md"), revision: "No tables" };
    expect((await proposePlan(context, filesOf(WRITER), request)).objective).toBe("Docs\n\nRevised: No tables");
    expect(prompts[0]).toMatch(/old\.md[^]*No tables/);
  });
});
