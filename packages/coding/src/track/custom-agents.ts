import {
  clip,
  CODING_TOOLS,
  decodeText,
  escapeMarkdown,
  hasCode,
  inlineCode,
  JumpseatError,
  type CodingTool,
  type Files,
} from "@jumpseat/core";
import { parseDocument } from "yaml";
import { z } from "zod";
import type { Plan } from "../types.ts";

const FOLDER = ".github/agents";
const MAX_FILE_BYTES = 128 * 1024;
/** The limit, in characters, that GitHub sets for a custom agent's instructions. */
const MAX_INSTRUCTIONS = 30_000;
const MAX_LISTED = 30;

/** The names that enable each tool: GitHub's aliases and the runtime's own. Unknown names are ignored, as on GitHub. */
const ALIASES: Record<CodingTool, string[]> = {
  view: ["view", "read", "notebookread"],
  create: ["create", "edit", "multiedit", "write", "notebookedit"],
  edit: ["edit", "multiedit", "write", "notebookedit"],
  grep: ["grep", "search"],
  glob: ["glob", "search"],
  bash: ["bash", "execute", "shell", "powershell"],
};

const strings = z.union([z.string().transform((text) => text.split(",")), z.array(z.string())]);
const FrontMatter = z.object({
  description: z.string().nullish(),
  model: strings.nullish(),
  // An empty `tools:` parses as null and means no tools. Only a missing key means all of them.
  tools: strings.nullable().default(["*"]),
});

export interface CustomAgent {
  /** Its file's name in lower case, without `.md` or `.agent.md`. The `name` in the file is only for display. */
  name: string;
  description?: string;
  model?: string;
  tools: CodingTool[];
  instructions: string;
  /** Why its file cannot be used. `checkAgents` refuses a plan that names such an agent. */
  failureReason?: string;
}

/** Reads the custom agents in `.github/agents`, by name. One with an invalid file is included, with `failureReason`. */
export async function readAgents(files: Files): Promise<Map<string, CustomAgent>> {
  const paths = await files.list(FOLDER).catch((error: unknown) => {
    if (hasCode(error, "not_found", "usage", "forbidden")) return [];
    throw error;
  });
  const agents = new Map<string, CustomAgent>();
  // The list is sorted, so `a.agent.md` wins over `a.md`.
  for (const path of paths) {
    const name = /^([^/]+?)(?:\.agent)?\.md$/.exec(path.slice(FOLDER.length + 1).toLowerCase())?.[1];
    if (!name || name === "readme" || agents.has(name)) continue;
    try {
      const { bytes, size } = await files.read(path, MAX_FILE_BYTES);
      if (size > MAX_FILE_BYTES) throw new JumpseatError("too_large", `It is over ${MAX_FILE_BYTES / 1024} KB.`);
      agents.set(name, parseAgent(name, decodeText(bytes)));
    } catch (error) {
      if (!hasCode(error, "not_found", "usage", "forbidden", "too_large")) throw error;
      agents.set(name, {
        name,
        tools: [],
        instructions: "",
        failureReason: `${inlineCode(path)} cannot be used. ${error.message}`,
      });
    }
  }
  return agents;
}

/** Throws if a track names a custom agent that does not exist or cannot be used. */
export function checkAgents(plan: Plan, agents: Map<string, CustomAgent>): void {
  for (const { number, agent } of plan.tracks) {
    if (agent === undefined) continue;
    const named = `Track ${number} names ${mention(agent)}`;
    const found = agents.get(agent);
    if (found?.failureReason)
      throw new JumpseatError("usage", `${named}, but ${found.failureReason} Correct it, or leave the name out.`);
    if (found) continue;
    const known = [...agents.values()].filter(({ failureReason }) => !failureReason).map(({ name }) => mention(name));
    const more = known.length > MAX_LISTED ? ` and ${known.length - MAX_LISTED} more` : "";
    const advice = known.length
      ? `The repository has ${known.slice(0, MAX_LISTED).join(", ")}${more}.`
      : `The repository has none in \`${FOLDER}\`. Leave the name out.`;
    throw new JumpseatError("usage", `${named}, which is not a custom agent. ${advice}`);
  }
}

const mention = (name: string): string => inlineCode(`@${clip(name, 80)}`);

function parseAgent(name: string, source: string): CustomAgent {
  const lines = source.trimStart().split(/\r\n?|\n/);
  const isFence = (line: string): boolean => line.trimEnd() === "---";
  const opened = isFence(lines[0] ?? "");
  const close = opened ? lines.findIndex((line, at) => at > 0 && isFence(line)) : -1;
  if (opened && close < 0) throw new JumpseatError("usage", "Its front matter has no closing `---`.");
  const { description, model, tools } = parseFrontMatter(opened ? lines.slice(1, close).join("\n") : "");
  const instructions = lines
    .slice(close + 1)
    .join("\n")
    .trim();
  if (instructions.length > MAX_INSTRUCTIONS) {
    throw new JumpseatError(
      "too_large",
      `Its instructions are over ${MAX_INSTRUCTIONS.toLocaleString("en")} characters.`,
    );
  }
  const asked = (tools ?? []).map((tool) => tool.trim().toLowerCase());
  return {
    name,
    description: description?.trim() || undefined,
    model: model?.[0]?.trim() || undefined,
    tools: CODING_TOOLS.filter((tool) => asked.some((alias) => alias === "*" || ALIASES[tool].includes(alias))),
    instructions,
  };
}

function parseFrontMatter(text: string): z.infer<typeof FrontMatter> {
  const result = FrontMatter.safeParse(parseYaml(text) ?? {});
  if (result.success) return result.data;
  const key = result.error.issues[0]?.path[0];
  const problem = key === undefined ? "is not a set of keys and values" : `has a wrong ${inlineCode(String(key))}`;
  throw new JumpseatError("usage", `Its front matter ${problem}.`);
}

function parseYaml(text: string): unknown {
  try {
    const document = parseDocument(text, { prettyErrors: false });
    if (document.errors[0]) throw document.errors[0];
    return document.toJS();
  } catch (cause) {
    const why = cause instanceof Error ? `: ${escapeMarkdown(clip(cause.message, 200))}` : "";
    throw new JumpseatError("usage", `Its front matter is not valid YAML${why}.`, { cause });
  }
}
