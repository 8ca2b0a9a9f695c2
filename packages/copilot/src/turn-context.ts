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
  /** How many tokens may still be used. It throws when that is none. */
  left: () => Promise<number>;
  spend: (usage: Usage) => void;
}

/**
 * Ends the turn from inside a tool call, for a reason that is no business of the model's. Await it before answering the
 * call: the runtime sends its next model request as soon as it has the answer.
 */
export type AbortTurn = (reason: unknown) => Promise<void>;

/** What all turns of one run share. */
export interface TurnContext {
  /** Rejects with the reason, where the requester has no model. */
  credential: () => Promise<Credential>;
  /** Called when Copilot refuses a person's own token. It may throw a better reason. */
  onSeatRefused: () => Promise<void>;
  preferences: Preferences;
  mcpServers: Record<string, McpServer>;
  budget: Budget;
  limits: { stallMs: number; turnMs: number };
  emit: Emit;
  signal: AbortSignal;
  log: Log;
}
