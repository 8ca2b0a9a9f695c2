import type { Emit, Log, Preferences, Usage } from "@jumpseat/core";
import type { Credential } from "./credential.ts";

export interface McpServer {
  command?: string;
  args: string[];
  env?: Record<string, string>;
  url?: string;
  headers?: Record<string, string>;
  tools: string[];
}

export interface Budget {
  /** Resolves to the number of tokens that may still be used. Rejects if the budget is exhausted. */
  left: () => Promise<number>;
  spend: (usage: Usage) => void;
}

/**
 * Aborts the turn from inside a tool call, for an error that the model cannot handle, such as an exhausted budget.
 * Await it before returning the tool's result: the runtime sends the next model request as soon as it has that result.
 */
export type AbortTurn = (reason: unknown) => Promise<void>;

/** The dependencies and settings that all turns of one run share. */
export interface TurnContext {
  /** Rejects with an explanation if no model is available to the requester. */
  credential: () => Promise<Credential>;
  /** Called when Copilot rejects a user's own token. It may throw a more specific error, which is reported instead. */
  onSeatRefused: () => Promise<void>;
  preferences: Preferences;
  mcpServers: Record<string, McpServer>;
  budget: Budget;
  limits: { stallMs: number; turnMs: number };
  emit: Emit;
  signal: AbortSignal;
  log: Log;
}
