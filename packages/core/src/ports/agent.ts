import type { z } from "zod";
import type { Worktree } from "./workspace.ts";

/** A function that the model may call. If it throws a `JumpseatError`, the model is told the message. */
export interface Tool<Args = unknown> {
  name: string;
  description: string;
  parameters: z.ZodType<Args>;
  /** What the requester sees while it runs, in plain text, such as "Reading src/cart.ts". */
  label(args: Args): string;
  /** Returns what the call would do, in Markdown, for the requester to approve; or undefined if it only reads. */
  approval?(args: Args): string | undefined | Promise<string | undefined>;
  run(args: Args): Promise<string>;
}

/** Defines a tool. It exists only so that TypeScript infers the type of the arguments from the schema. */
export function tool<Args>(definition: Tool<Args>): Tool {
  return definition;
}

/**
 * Passes the agent's approval requests and questions to a person. Only a session that has one may fetch web pages, use
 * MCP servers and ask questions.
 */
export interface ApprovalHandler {
  /** Asks for approval. `what` describes the action in Markdown; `scope` identifies what "always allow" would cover. */
  allow: (request: { scope: string; what: string }) => Promise<boolean>;
  answer: (question: string, choices: string[]) => Promise<string | undefined>;
}

export const CODING_TOOLS = ["view", "create", "edit", "grep", "glob", "bash"] as const;
export type CodingTool = (typeof CODING_TOOLS)[number];

/** Enables the runtime's file tools, confined to a worktree with symlinks resolved, and `bash` in its sandbox. */
export interface CodingOptions {
  worktree: Pick<Worktree, "root" | "run">;
  tools: CodingTool[];
  /**
   * Returns why `create` and `edit` may not write a path (resolved, relative to the root), or undefined if they may.
   */
  denyReason: (path: string) => string | undefined;
}

export interface SessionOptions {
  /** Replaces the runtime's own system prompt. The requester's saved instructions are appended to it. */
  system: string;
  /** A short answer is expected, so a shorter stall timeout applies. */
  brief?: boolean;
  tools?: Tool[];
  approvalHandler?: ApprovalHandler;
  /**
   * Narrows what an approval handler enables to these, in lower case: `web_fetch`, `ask_user`, and an MCP server's
   * tools as `server/tool` or `server/*`.
   */
  allowedTools?: string[];
  coding?: CodingOptions;
  /** Overrides the requester's choice of model. */
  model?: string;
  /** A `Session.snapshot` to continue from. */
  resume?: string;
  /** The time at which the turn fails with `timeout`. It replaces `limits.turnSeconds`. */
  deadline?: number;
}

export interface Prompt {
  text: string;
  images?: { name: string; mediaType: string; bytes: Uint8Array }[];
  /** The index of the reply that the answer streams into. Without it, the answer is not shown. */
  reply?: number;
}

/**
 * Why an answer is less than was asked for. `cut off` says that the model was stopped, and the others that it was not
 * given everything.
 */
export type Gap = "cut off" | "shortened" | "tools left out" | "images left out";

export interface Answer {
  /** Without the model's reasoning. */
  text: string;
  /** An answer with any gap must be marked as such. It is never cached, and its run is never a success. */
  gaps?: Gap[];
  /** The model that actually answered, which may differ from the one requested. */
  model?: string;
  /** A sentence for the user, if the model's last tool call was refused. Its text may still claim success. */
  refusal?: string;
}

export interface Session {
  /** Sends a prompt and returns the final answer, without any text that the model wrote between tool calls. */
  send: (prompt: Prompt) => Promise<Answer>;
  /** Adds a message to the `send` in progress. Returns false, without taking the message, if there is none. */
  steer: (text: string) => boolean;
  /** False if there was no snapshot, or if the runtime could not read it and started a new session. */
  resumed: () => Promise<boolean>;
  /** Serializes the session so that any worker can resume it. Nothing can be sent afterwards. */
  snapshot: () => Promise<string>;
}

export interface Model {
  id: string;
  /** The reasoning efforts that the model supports, if any. */
  efforts: string[];
}

/** Access to the model, using the requester's credential. */
export interface Agent {
  /**
   * Runs one turn in a new session, which is always deleted before this returns. `work` starts immediately, while the
   * session is still being created. If the runtime dies, `work` is called again with a new session.
   */
  turn: <T>(options: SessionOptions, work: (session: Session) => Promise<T>) => Promise<T>;
  /**
   * The models available to the requester's account or from the provider. Undefined if the provider does not list them.
   */
  models: () => Promise<Model[] | undefined>;
  /** About how many characters one request may have, with its system prompt. Infinity if that is not known. */
  requestLimit: () => Promise<number>;
  /** A Copilot seat's remaining premium requests. Undefined for a provider or an unlimited seat. */
  quota: () => Promise<{ left: number; total: number } | undefined>;
}
