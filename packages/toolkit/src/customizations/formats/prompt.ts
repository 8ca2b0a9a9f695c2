import { posix } from "node:path";
import { JumpseatError } from "@jumpseat/core";
import { openFences, parseDocument } from "./document.ts";
import { unquote } from "./lists.ts";
import { readModels } from "./model-names.ts";
import { READ_ONLY_TOOLS, readTools, type ToolName } from "./tool-names.ts";

const MAX_INPUTS = 50;

/** A placeholder may hold one more variable, as in `${input:folder:${workspaceFolder}}`. */
const VARIABLE = /\$\{((?:[^{}\n]|\{[^{}\n]{0,100}\}){1,500})\}/g;
const INPUT = /^input:([^:|]+)(?:[:|](.*))?$/;
/** The editor's own agents. The first two change nothing. */
const READING_AGENTS = ["ask", "plan"];
const BUILT_IN_AGENTS = [...READING_AGENTS, "agent", "edit"];

export interface PromptInput {
  name: string;
  placeholder?: string;
}

export interface PromptFile {
  kind: "prompt";
  path: string;
  /** Its file's name in lower case, without `.prompt.md`. */
  name: string;
  /** The `name` in its front matter, if that is another single word. The editor runs it by that name. */
  alias?: string;
  description?: string;
  argumentHint?: string;
  /** The custom agent that runs it, in lower case. */
  agent?: string;
  models: string[];
  tools?: ToolName[];
  /** In order of first use. */
  inputs: PromptInput[];
  body: string;
}

export interface PromptValues {
  inputs: Record<string, string>;
  /** As `owner/name`. */
  repo?: string;
  selection?: string;
  file?: string;
}

export function parsePrompt(path: string, name: string, text: string): PromptFile {
  const { frontMatter, body } = parseDocument(text);
  if (body === "") throw new JumpseatError("usage", "It has no prompt text.");
  const alias = frontMatter.text("name")?.toLowerCase();
  // `mode` is the earlier name of `agent`.
  const agent = (frontMatter.text("agent") ?? frontMatter.text("mode"))?.toLowerCase() ?? "agent";
  const onlyReads = READING_AGENTS.includes(agent) && !frontMatter.list("tools");
  return {
    kind: "prompt",
    path,
    name,
    alias: alias !== name && /^[\p{L}\p{N}][\p{L}\p{N}_.-]*$/u.test(alias ?? "") ? alias : undefined,
    description: frontMatter.text("description"),
    argumentHint: frontMatter.text("argument-hint"),
    agent: BUILT_IN_AGENTS.includes(agent) ? undefined : agent,
    models: readModels(frontMatter),
    tools: onlyReads ? READ_ONLY_TOOLS.toSorted() : readTools(frontMatter),
    inputs: inputsOf(body),
    body,
  };
}

/**
 * Replaces a prompt's variables in one pass, so that a value is never searched for more. One without a value becomes
 * a note for the model. Any other `${…}` is left alone.
 */
export function fillPrompt({ body }: Pick<PromptFile, "body">, values: PromptValues): string {
  const inputs = new Map(Object.entries(values.inputs));
  const editorValues = editorVariables(values);
  const lines = body.split("\n");
  const inCode = openFences(lines);
  const fill = (line: string, at: number): string =>
    line.replace(VARIABLE, (whole, variable: string) => {
      const input = parseInput(variable);
      if (input) {
        return (
          inputs.get(input.name) ?? `[${input.name}: not given${input.placeholder ? ` (${input.placeholder})` : ""}]`
        );
      }
      if (!editorValues.has(variable)) return whole;
      // In a code block, `${file}` is more likely a variable of the example's own.
      return editorValues.get(variable) ?? (inCode[at] ? whole : `[${variable}: not given]`);
    });
  return lines.map(fill).join("\n");
}

function editorVariables({ repo, selection, file }: PromptValues): Map<string, string | undefined> {
  const parts = file === undefined ? undefined : posix.parse(file);
  return new Map([
    // The file tools take paths from the repository's root.
    ["workspaceFolder", "."],
    ["workspaceFolderBasename", repo?.split("/").at(-1)],
    ["selection", selection],
    ["selectedText", selection],
    ["file", file],
    ["relativeFile", file],
    ["fileBasename", parts?.base],
    ["fileBasenameNoExtension", parts?.name],
    ["fileDirname", parts && (parts.dir || ".")],
  ]);
}

function inputsOf(body: string): PromptInput[] {
  const inputs = new Map<string, PromptInput>();
  for (const [, variable = ""] of body.matchAll(VARIABLE)) {
    const input = parseInput(variable);
    if (input && !inputs.get(input.name)?.placeholder) inputs.set(input.name, input);
  }
  if (inputs.size > MAX_INPUTS) throw new JumpseatError("too_large", `It has over ${MAX_INPUTS} inputs.`);
  return [...inputs.values()];
}

function parseInput(variable: string): PromptInput | undefined {
  const [, name = "", placeholder = ""] = INPUT.exec(variable) ?? [];
  return name.trim() ? { name: name.trim(), placeholder: unquote(placeholder.trim()) || undefined } : undefined;
}
