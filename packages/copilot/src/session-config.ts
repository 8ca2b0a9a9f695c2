import type { ResumeSessionConfig } from "@github/copilot-sdk";
import type { SessionOptions } from "@jumpseat/core";
import { inCallOrder } from "./coding/call-order.ts";
import type { Credential } from "./credential.ts";
import { modelOptions } from "./model-options.ts";
import { toolConfig } from "./tools.ts";
import type { AbortTurn, TurnContext } from "./turn-context.ts";

const EFFORTS = ["low", "medium", "high", "xhigh", "max"] as const;

/**
 * Builds the SDK's configuration for a session. A resumed session gets the same full configuration as a new one,
 * because the settings stored in a snapshot are not trusted.
 */
export function sessionConfig(
  options: SessionOptions,
  context: TurnContext,
  credential: Credential,
  abortTurn: AbortTurn,
): ResumeSessionConfig {
  const { model, effort, instructions } = context.preferences;
  const userInstructions = instructions
    ? `\n\nThe person who is asking has these standing instructions:\n${instructions}`
    : "";
  // Every tool call leads to another model request, so the budget is checked before each call.
  const checkBudget = (): Promise<{ permissionDecision: "deny" } | undefined> =>
    context.budget.left().then(
      () => undefined,
      async (error: unknown) => {
        await abortTurn(error);
        return { permissionDecision: "deny" };
      },
    );
  const tools = toolConfig(options, context, abortTurn);
  return {
    ...modelOptions(credential, {
      model: options.model ?? model,
      // The user chose the effort for their preferred model. A different model may not support it.
      reasoningEffort: (options.model ?? model) === model ? EFFORTS.find((known) => known === effort) : undefined,
    }),
    ...tools,
    ...(options.coding && inCallOrder(tools.tools)),
    streaming: true,
    systemMessage: { mode: "replace", content: options.system + userInstructions },
    disabledMcpServers: ["github-mcp-server"],
    // Otherwise the runtime replaces a long tool result with the path of a file, which the session has no tool to read.
    largeOutput: { enabled: false },
    // A brief session has a single short exchange, so it needs no context compaction.
    infiniteSessions: options.brief ? { enabled: false } : undefined,
    hooks: options.tools ? { onPreToolUse: checkBudget } : undefined,
  };
}
