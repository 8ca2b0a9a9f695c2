import { describe, expect, it } from "vitest";
import { allowsTool, chooseModel, customizationKind, fillPrompt, parseCustomizations } from "./index.ts";
import { MAX_CUSTOMIZATION_BYTES, parseCustomization } from "./parse.ts";

const PROMPT = ".github/prompts/a.prompt.md";
const AGENT = ".github/agents/a.agent.md";
const SKILL = ".github/skills/a/SKILL.md";
const RULES = ".github/instructions/a.instructions.md";

const contentOf = (text) => ({ bytes: Buffer.from(text), size: Buffer.from(text).length });
const parse = (path, text) => parseCustomization(path, contentOf(text));
const withHeader = (path, header) => parse(path, `---\n${header}\n---\nBody`);

it.each([
  ["AGENTS.md", "instructions"],
  ["src/api/CLAUDE.md", "instructions"],
  [".github/copilot-instructions.md", "instructions"],
  [".github/instructions/web/css.instructions.md", "instructions"],
  [".github/prompts/Release.prompt.md", "prompt"],
  [".github/agents/a.md", "agent"],
  [SKILL, "skill"],
  [".github/agents/README.md", undefined],
  [".github/instructions/notes.md", undefined],
  [".github/skills/a/references/SKILL.md", undefined],
  ["docs/agents.md", undefined],
  ["vendor/x/.github/prompts/a.prompt.md", undefined],
])("%s is of kind %s", (path, kind) => {
  expect(customizationKind(path)).toBe(kind);
});

describe.each([
  [RULES, { applyTo: ["**/*.{ts,tsx}", "docs/**"], excludeAgents: ["code-review"], description: "Café rules" }],
  [PROMPT, { description: "Café rules", models: ["gpt-5"], tools: ["read_diff", "read_issue"] }],
  [AGENT, { description: "Café rules", models: ["gpt-5"], tools: ["read_diff", "read_issue"] }],
  [SKILL, { description: "Café rules", folder: ".github/skills/a", name: "a" }],
  ["AGENTS.md", { scope: "repository" }],
])("%s", (path, expected) => {
  const header = [
    "description: Café rules",
    'applyTo: "**/*.{ts,tsx}, docs/**"',
    "excludeAgent: code-review",
    "model: GPT-5 (copilot)",
    "tools:\n  - read_issue\n  - read_diff",
  ].join("\n");
  const body = "# Title\n\nNote: be brief.\n\n---\n\n- One\n\n```sh\nmake\n```";
  const clean = `---\n${header}\n---\n\n${body}\n`;

  it.each([
    ["no fault", clean],
    ["a byte order mark and CRLF", `\uFEFF${clean.replaceAll("\n", "\r\n")}`],
    ["CR line ends", clean.replaceAll("\n", "\r")],
    ["UTF-16", Buffer.from(`\uFEFF${clean}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(clean, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(clean, "latin1")],
    ["blank lines and a comment first", `\n\n<!-- Licence\n-->\n${clean}`],
    ["a heading first", `# filepath: ${path}\n\n${clean}`],
    ["spaces after the dashes", `--- \n${header}\n---\t\n${body}`],
    ["tabs", clean.replaceAll("  -", "\t-").replace("model: ", "model:\t")],
    ["no quotes", clean.replaceAll('"', "")],
    ["curly quotes", clean.replace(/"(.*)"/, "“$1”")],
    ["no space after a colon", clean.replace("model: ", "model:")],
    ["keys in another case", clean.replace("applyTo", "apply-to").replace("tools", "Tools")],
    ["a key indented by mistake", clean.replace("tools", " tools")],
    ["comments and gaps", clean.replace("\ntools:", " # The best\n\n# Reads only\ntools:")],
    ["a broken key that is not used", clean.replace("model", "handoffs: [{\nmodel")],
    ["no closing line", `---\n${header}\n\n${body}`],
    ["no closing line and no gap", `---\n${header}\n${body}`],
    ["no opening line", `${header}\n---\n${body}`],
    ["a longer fence around it", `\`\`\`\`prompt\n${clean}\`\`\`\`\n`],
    ["a fence like its own around it", `\`\`\`markdown\n${clean}\`\`\`\n`],
    ["a fence that is not closed", `\`\`\`chatagent\n${clean}`],
    ["a fence around the front matter", `\`\`\`yaml\n---\n${header}\n---\n\`\`\`\n${body}`],
  ])("is read with %s", (_, text) => {
    expect(parse(path, text)).toMatchObject({ ...expected, body });
  });
});

it.each([
  "---\n\nNote: be brief.\n\n---\n\nMore.",
  "---\nBe brief.\n\n---\nMore.",
  "# Title\n\n---\nBe brief.\n\n---\nMore.",
  "```sh\nmake\n```",
  "```markdown\n# Example\n```\n\nText\n\n```sh\nmake\n```",
  "Description: all of it is text.\n\nMore.",
])("takes all of %j as the body", (text) => {
  expect(parse("AGENTS.md", text).body).toBe(text);
});

it.each([
  ["description: Use when: tests fail", "Use when: tests fail"],
  ["description: 'It's here'", "It's here"],
  ["description: 'It''s here'", "It's here"],
  ['description: "Quoted" at first', '"Quoted" at first'],
  ['description: "A" or "B"', '"A" or "B"'],
  ["description: Summarize #12 # a comment", "Summarize #12"],
  ["description: [file] [options]", "[file] [options]"],
  ["description: [version]", "[version]"],
  ["description: `make` it", "`make` it"],
  ["description: 4.10", "4.10"],
  ["description: >-\n  One\n  tools: two", "One tools: two"],
  ["description: One\n  and: two", "One and: two"],
  ["description: One\nand two\nname: a", "One and two"],
  ["description: 'One\n\n  two'", "One\ntwo"],
  ["description:", undefined],
])("reads %j", (header, description) => {
  expect(withHeader(AGENT, header)).toEqual(expect.objectContaining({ description, tools: undefined, body: "Body" }));
});

it.each([
  [AGENT, "---\ntools: [read\n---\nx", "`tools` must be a list of names"],
  [AGENT, "---\ntools:\n  read: true\n---\nx", "`tools` must be a list of names"],
  [AGENT, "---\ntools: []\ntools: [edit]\n---\nx", "sets `tools` more than once"],
  [AGENT, "---\nuser-invocable: maybe\n---\nx", "`true` or `false`"],
  [AGENT, "\n", "It is empty"],
  [AGENT, "x".repeat(30_001), "over 30,000 characters"],
  [PROMPT, "x".repeat(MAX_CUSTOMIZATION_BYTES + 1), "over 256 KB"],
  [PROMPT, `---\nname: ${"x".repeat(16_000)}\n---\nx`, "front matter is over 16,000"],
  [PROMPT, "---\nname: a\n---\n", "no prompt text"],
  [PROMPT, Array.from({ length: 51 }, (_, at) => `\${input:a${at}}`).join(), "over 50 inputs"],
  [SKILL, "# Skill", "no `description`"],
  [RULES, "---\napplyTo: '*.{ts'\n---\nx", "not closed"],
  [RULES, `---\napplyTo: '${"{a,b}".repeat(60)}'\n---\nx`, "over 200 globs"],
  [RULES, "---\nexcludeAgent: reviews\n---\nx", "`code-review` or `cloud-agent`"],
  ["AGENTS.md", " \n", "no instructions"],
  ["AGENTS.md", Buffer.from("89504e470d0a1a0a0000000d49484452", "hex"), "not a text file"],
  ["AGENTS.md", "version https://git-lfs.github.com/spec/v1\n", "Git LFS"],
])("refuses a broken %s (%#)", (path, text, reason) => {
  expect(parse(path, text)).toMatchObject({ kind: "refused", path, reason: expect.stringContaining(reason) });
});

it("does not take an example's keys for front matter whose closing line is missing", () => {
  const body = "Like this:\n\n```yaml\nname: CI\n```\n\n---\n\nMore.";
  expect(parse(AGENT, `---\nname: A\n\n${body}`)).toMatchObject({ displayName: "A", body });
});

it("keeps the start of a long AGENTS.md", () => {
  expect(parse("AGENTS.md", "x".repeat(MAX_CUSTOMIZATION_BYTES + 2)).body).toMatch(/x\n\n\[2 more bytes left out\]$/);
});

it("loads the files beside a broken one, and one file of each name", () => {
  const files = {
    "CLAUDE.md": "Claude",
    "AGENTS.md": "Agents",
    "web/AGENTS.md": "",
    "web/CLAUDE.md": "Web",
    ".github/agents/a.md": "All tools",
    [AGENT]: "---\ntools: [\n---",
    [PROMPT]: "Prompt",
    "README.md": "Other",
  };
  const all = parseCustomizations(Object.entries(files).map(([path, text]) => ({ path, ...contentOf(text) })));
  expect(all).toMatchObject({
    instructions: [{ body: "Agents" }, { body: "Web", scope: "folder", folder: "web" }],
    prompts: [{ name: "a" }],
    agents: [],
    refused: [
      { path: AGENT, of: "agent", name: "a" },
      { path: ".github/agents/a.md", reason: `\`${AGENT}\` takes its place.` },
      { path: "CLAUDE.md", reason: "`AGENTS.md` takes its place." },
      { path: "web/AGENTS.md" },
    ],
  });
});

it.each([
  ["name: a", true, true],
  ["user-invocable: false\ninfer: false", false, false],
  ["user-invokable: No\ndisable-model-invocation: false\ninfer: false", false, true],
  ["disable-model-invocation: 'true'", true, false],
])("reads who may choose an agent from %j", (header, userInvocable, modelInvocable) => {
  expect(withHeader(AGENT, header)).toMatchObject({ userInvocable, modelInvocable });
});

describe("tools", () => {
  const OFFERED = ["view", "edit", "grep", "bash", "read_file", "search_files", "read_issue", "create_issue"];
  OFFERED.push("run_command", "web_fetch", "jira/read", "jira/edit");

  it.each([
    ["name: a", OFFERED],
    ["tools: [*]", OFFERED],
    ["tools: []", []],
    ["tools:", []],
    ["tools: ['search/codebase']", ["view", "grep", "read_file", "search_files"]],
    ["tools: Read, Bash", ["view", "bash", "read_file"]],
    ["tools: [search]", ["grep", "search_files"]],
    ["tools: [search, edit/editFiles]", ["view", "edit", "grep", "read_file", "search_files", "run_command"]],
    ["tools: [execute/runInTerminal, web/fetch]", ["bash", "web_fetch"]],
    ["tools: [execute/getTerminalOutput, read/problems, vscode/runCommand, constructor]", []],
    ["tools: [github/*]", ["read_file", "read_issue", "create_issue"]],
    ["tools: [github/github-mcp-server/get_issue]", ["read_issue"]],
    ["tools: [Jira/read]", ["jira/read"]],
    ["tools: [jira]", ["jira/read", "jira/edit"]],
    ["tools: Bash(git log:*, git diff:*), Grep", ["grep", "search_files"]],
    ["tools: [\n  'bash', # To test\n  \"grep'\n]", ["grep", "bash", "search_files"]],
    ["tools: ['#fetch']", ["web_fetch"]],
    ["common: &common [bash]\ntools: *common", ["bash"]],
    ["{ tools: [bash] }", ["bash"]],
    ["mode: ask", ["view", "grep", "read_file", "search_files", "read_issue", "web_fetch"]],
    ["agent: ask\ntools: [create_issue]", ["create_issue"]],
  ])("%j leaves %j", (header, expected) => {
    const prompt = withHeader(PROMPT, header);
    expect(prompt.body).toBe("Body");
    expect(OFFERED.filter((name) => allowsTool(prompt.tools, name))).toEqual(expected);
  });
});

describe("models", () => {
  it.each([
    ["GPT-5.1-Codex (Preview) (copilot)", ["gpt-5.1-codex"]],
    ["['Claude Sonnet 4.5 (copilot)', GPT-5 mini]", ["claude-sonnet-4.5", "gpt-5-mini"]],
    ["GPT-4.1 | 'gpt-5'", ["gpt-4.1", "gpt-5"]],
    ["copilot/gpt-4o", ["gpt-4o"]],
    ["Qwen/Qwen3-Coder:30b", ["Qwen/Qwen3-Coder:30b"]],
    ["inherit", []],
  ])("%s is %j", (written, models) => {
    expect(withHeader(AGENT, `model: ${written}`).models).toEqual(models);
  });

  it.each([
    [["o9", "gpt-5", "gpt-5-mini"], "gpt-5"],
    [["claude-4.5-sonnet"], "claude-sonnet-4.5"],
    [["claude-sonnet-4-5-20250929"], "claude-sonnet-4.5"],
    [["gemini-3-pro"], "gemini-3-pro-preview"],
    [["claude-sonnet-4", "gpt-5.1"], undefined],
  ])("%j chooses %s, or the first if there is no list", (wanted, chosen) => {
    const available = ["gpt-5-mini", "gpt-5", "claude-sonnet-4.5", "gemini-3-pro-preview"].map((id) => ({ id }));
    expect(chooseModel(wanted, available)).toBe(chosen);
    expect(chooseModel(wanted, undefined)).toBe(wanted[0]);
  });
});

describe("a prompt", () => {
  it("has its names, agent, hint and inputs", () => {
    const header = "name: Notes\nagent: Writer\nargument-hint: <tag> [since]";
    const body = "${input:tag} ${input:url:https://a.test:1} ${input:tag:'v1'} ${input:in:${file}} ${input:size|big}";
    expect(parse(".github/prompts/Release Notes.prompt.md", `---\n${header}\n---\n${body}`)).toMatchObject({
      name: "release-notes",
      alias: "notes",
      agent: "writer",
      argumentHint: "<tag> [since]",
      inputs: [
        { name: "tag", placeholder: "v1" },
        { name: "url", placeholder: "https://a.test:1" },
        { name: "in", placeholder: "${file}" },
        { name: "size", placeholder: "big" },
      ],
    });
  });

  it.each([
    ["${input:a:hint} ${input:b}", { inputs: { a: "${input:b} $&", b: "2" } }, "${input:b} $& 2"],
    ["${input:constructor:a class}", {}, "[constructor: not given (a class)]"],
    ["${workspaceFolder}/src of ${workspaceFolderBasename}", { repo: "acme/shop" }, "./src of shop"],
    ["${fileDirname} ${fileBasename} ${fileBasenameNoExtension}", { file: "src/a.test.ts" }, "src a.test.ts a.test"],
    ["${selectedText}", { selection: "text" }, "text"],
    ["${file}\n```sh\ncat ${file}\n```", {}, "[file: not given]\n```sh\ncat ${file}\n```"],
    ["${HOME} ${{ secrets.A }} ${input:}", {}, "${HOME} ${{ secrets.A }} ${input:}"],
  ])("fills %j", (body, values, filled) => {
    expect(fillPrompt({ body }, { inputs: {}, ...values })).toBe(filled);
  });
});
