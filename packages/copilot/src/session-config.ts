import type { ResumeSessionConfig } from "@github/copilot-sdk";
import type { SessionOptions } from "@jumpseat/core";
import { inCallOrder } from "./coding/call-order.ts";
import { authenticate, type Credential } from "./credential.ts";
import { toolConfig } from "./tools.ts";
import type { AbortTurn, TurnContext } from "./turn-context.ts";

const EFFORTS = ["low", "medium", "high", "xhigh", "max"] as const;

/** The same for a new session and a resumed one: nothing of a stored session's own settings is trusted. */
export function sessionConfig(
  options: SessionOptions,
  context: TurnContext,
  credential: Credential,
  abortTurn: AbortTurn,
): ResumeSessionConfig {
  const { model, effort, instructions } = context.preferences;
  const standing = instructions ? `\n\nThe person who is asking has these standing instructions:\n${instructions}` : "";
  // Each tool call leads to another model request, so this is where a run in progress meets its budget.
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
    ...authenticate(credential),
    ...tools,
    ...(options.coding && inCallOrder(tools.tools)),
    model: options.model ?? model,
    // The effort was chosen for the requester's model, and another may refuse it.
    reasoningEffort: (options.model ?? model) === model ? EFFORTS.find((known) => known === effort) : undefined,
    streaming: true,
    systemMessage: { mode: "replace", content: options.system + standing },
    disabledMcpServers: ["github-mcp-server"],
    // Otherwise a long tool result is swapped for the path of a file that the session has no tool to read.
    largeOutput: { enabled: false },
    // One short exchange has nothing to compact.
    infiniteSessions: options.brief ? { enabled: false } : undefined,
    hooks: options.tools ? { onPreToolUse: checkBudget } : undefined,
  };
}
