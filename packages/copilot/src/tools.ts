import type { MCPServerConfig, PermissionRequest, SessionConfig, Tool as RuntimeTool } from "@github/copilot-sdk";
import {
  clip,
  codeBlock,
  toUserError,
  inlineCode,
  type SessionOptions,
  type ApprovalHandler,
  type Tool,
} from "@jumpseat/core";
import { z } from "zod";
import type { AbortTurn, McpServer, TurnContext } from "./turn-context.ts";

const DENIED = "The user did not allow this. Go on without it, and do not try to get the same done in another way.";
const NOT_AVAILABLE = "This tool is not available here. Go on with the others.";

/** A user must see all of a call to approve it, so a call whose description is longer than this is denied. */
const MAX_APPROVAL_CHARACTERS = 6000;

type ToolConfig = Pick<
  SessionConfig,
  "tools" | "availableTools" | "excludedTools" | "mcpServers" | "onPermissionRequest" | "onUserInputRequest"
>;

/**
 * Builds a session's tool settings. Web fetches, questions to the user and MCP servers are enabled only when there is
 * an approval handler to ask.
 */
export function toolConfig(
  { tools = [], approvalHandler, allowedTools }: SessionOptions,
  context: TurnContext,
  abortTurn: AbortTurn,
): ToolConfig {
  const own = {
    tools: tools.map((tool) => toRuntimeTool(tool, approvalHandler, context, abortTurn)),
    availableTools: tools.map(({ name }) => `custom:${name}`),
    // GPT models get the built-in `grep` under this name whenever a tool called `grep` is available, even ours. It would
    // search the runtime's own folder and skip our checks of paths.
    excludedTools: ["builtin:rg"],
  };
  // A rejection without feedback would end the turn, with no error and no answer.
  if (!approvalHandler) return { ...own, onPermissionRequest: () => ({ kind: "reject", feedback: NOT_AVAILABLE }) };
  const builtIn = ["web_fetch", "ask_user"].filter((name) => allowedTools?.includes(name) ?? true);
  return {
    ...own,
    availableTools: [...own.availableTools, ...builtIn.map((name) => `builtin:${name}`), "mcp:*"],
    mcpServers: Object.fromEntries(
      Object.entries(context.mcpServers).flatMap(([name, server]) => {
        const offered = offeredMcpTools(name, server.tools, allowedTools);
        return offered.length > 0 ? [[name, mcpConfig(server, offered)]] : [];
      }),
    ),
    async onPermissionRequest(request) {
      const asked = describePermission(request);
      const allowed = asked && asked.what.length <= MAX_APPROVAL_CHARACTERS && (await approvalHandler.allow(asked));
      return allowed ? { kind: "approve-once" } : { kind: "reject", feedback: DENIED };
    },
    async onUserInputRequest({ question, choices = [] }) {
      const answer = await approvalHandler.answer(question, choices);
      return {
        answer: answer ?? "The user has not answered. Go on as well as you can.",
        wasFreeform: !choices.includes(answer ?? ""),
      };
    },
  };
}

/** The progress label that the user sees while a tool runs. */
export function labelOf(tools: Tool[], name: string, args: unknown): string {
  const tool = tools.find((candidate) => candidate.name === name);
  const parsed = tool?.parameters.safeParse(args);
  const builtIn = { web_fetch: "Fetching a web page", ask_user: "Asking you" }[name];
  return clip((parsed?.success ? tool?.label(parsed.data) : builtIn) ?? `Using ${name}`, 120).replace(/\s+/g, " ");
}

function toRuntimeTool(
  tool: Tool,
  approvalHandler: ApprovalHandler | undefined,
  { log }: TurnContext,
  abortTurn: AbortTurn,
): RuntimeTool {
  const refuse = (text: string): object => ({ resultType: "failure", textResultForLlm: text, error: text });
  return {
    name: tool.name,
    description: tool.description,
    parameters: z.toJSONSchema(tool.parameters, { io: "input" }),
    skipPermission: true,
    overridesBuiltInTool: true,
    defer: "never",
    async handler(raw) {
      const args = tool.parameters.safeParse(raw);
      if (!args.success) return refuse(z.prettifyError(args.error));
      try {
        const what = await tool.approval?.(args.data);
        if (what && !(await approvalHandler?.allow({ scope: tool.name, what }))) return refuse(DENIED);
        return await tool.run(args.data);
      } catch (error) {
        const explained = toUserError(error);
        if (explained.code === "sign_in") await abortTurn(explained);
        if (explained.code === "internal") log.warn({ err: error, tool: tool.name }, "a tool failed");
        return refuse(explained.message);
      }
    },
  };
}

function describePermission(request: PermissionRequest): Parameters<ApprovalHandler["allow"]>[0] | undefined {
  if (request.kind === "url" && URL.canParse(request.url)) {
    return { scope: `web_fetch:${new URL(request.url).origin}`, what: `fetch ${inlineCode(request.url)}` };
  }
  if (request.kind !== "mcp") return undefined;
  const args = codeBlock(JSON.stringify(request.args ?? {}, null, 2), "json");
  return { scope: `mcp:${request.toolName}`, what: `use ${inlineCode(request.toolName)} with:\n${args}` };
}

/** The tools of a server that both the operator and the session allow. The operator's empty list allows all. */
export function offeredMcpTools(server: string, configured: string[], allowed: string[] | undefined): string[] {
  const all = configured.length > 0 ? configured : ["*"];
  const prefix = `${server.toLowerCase()}/`;
  const wanted = allowed?.flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : [])) ?? ["*"];
  if (wanted.includes("*")) return all;
  return all.includes("*") ? wanted : all.filter((name) => wanted.includes(name.toLowerCase()));
}

function mcpConfig({ command, args, env, url = "", headers }: McpServer, offered: string[]): MCPServerConfig {
  return command ? { command, args, env, tools: offered } : { type: "http", url, headers, tools: offered };
}
