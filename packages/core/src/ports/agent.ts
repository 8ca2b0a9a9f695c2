import type { z } from "zod";
import type { Worktree } from "./workspace.ts";

/** A function that the model may call. If it throws a `JumpseatError`, the model is told the message. */
export interface Tool<Args = unknown> {
  name: string;
  description: string;
  parameters: z.ZodType<Args>;
  /** What the requester sees while it runs, in plain text, such as "Reading src/cart.ts". */
  label(args: Args): string;
  /** Present on a tool that must be allowed first: what it is about to do, in Markdown. */
  approval?(args: Args): string;
  run(args: Args): Promise<string>;
}

/** Only infers the arguments' type from the schema. */
export function tool<Args>(definition: Tool<Args>): Tool {
  return definition;
}

/** The person behind a session. With one, the agent may also fetch web pages, use MCP servers and ask questions. */
export interface ApprovalHandler {
  /** `scope` names what "always" would cover; `what` is Markdown. */
  allow: (request: { scope: string; what: string }) => Promise<boolean>;
  answer: (question: string, choices: string[]) => Promise<string | undefined>;
}

export const CODING_TOOLS = ["view", "create", "edit", "grep", "glob", "bash"] as const;
export type CodingTool = (typeof CODING_TOOLS)[number];

/** The runtime's file tools, held to a worktree by real path, and `bash` in its sandbox. */
export interface CodingOptions {
  worktree: Pick<Worktree, "root" | "run">;
  tools: CodingTool[];
  /** Why `create` and `edit` may not write this real path, given from the top, if they may not. */
  denyReason: (path: string) => string | undefined;
}

export interface SessionOptions {
  /** Replaces the runtime's own system prompt. The requester's standing instructions are added to it. */
  system: string;
  /** A short answer is expected, so silence is taken for failure sooner. */
  brief?: boolean;
  tools?: Tool[];
  approvalHandler?: ApprovalHandler;
  coding?: CodingOptions;
  /** In place of the requester's choice. */
  model?: string;
  /** Goes on from this `Session.snapshot`. */
  resume?: string;
}

export interface Prompt {
  text: string;
  images?: { name: string; mediaType: string; bytes: Uint8Array }[];
  /** The reply that the answer streams into. Without one, nothing is shown. */
  reply?: number;
}

export interface Answer {
  text: string;
  /** The model that really answered. */
  model?: string;
}

export interface Session {
  /** The answer leaves out what the model said while it was calling tools. */
  send: (prompt: Prompt) => Promise<Answer>;
  /** Adds a message to the `send` in progress. False if there is none, and the message was not taken. */
  steer: (text: string) => boolean;
  /** False if there was nothing to resume, or the runtime could not read it and has started afresh. */
  resumed: () => Promise<boolean>;
  /** The session's whole state, for any worker to resume. Nothing can be sent after it. */
  snapshot: () => Promise<string>;
}

export interface Model {
  id: string;
  /** The reasoning efforts that it takes, if any. */
  efforts: string[];
}

/** The model, with the requester's credential. */
export interface Agent {
  /**
   * Runs one turn in a session of its own, which is gone when this returns, however it ends. `work` starts at once,
   * while the session is still being made. If the runtime dies, `work` runs again in a new session.
   */
  turn: <T>(options: SessionOptions, work: (session: Session) => Promise<T>) => Promise<T>;
  /** Those that the requester's account or the provider has. Undefined where a provider does not tell. */
  models: () => Promise<Model[] | undefined>;
  /** What is left of a Copilot seat's premium requests. Undefined for a provider or an unlimited seat. */
  quota: () => Promise<{ left: number; total: number } | undefined>;
}
