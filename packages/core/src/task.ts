import type { Command, Syntax } from "./grammar.ts";
import type { Agent } from "./ports/agent.ts";
import type { GitHub } from "./ports/github.ts";
import type { Log } from "./ports/log.ts";
import type { Shelf } from "./ports/shelf.ts";
import type { Request } from "./request.ts";
import type { Emit } from "./view.ts";

/** Each lane has a queue and capacity of its own, so short work never waits behind long work. */
export const LANES = ["instant", "short", "long"] as const;
export type Lane = (typeof LANES)[number];

/** What a run is asked to do. It never changes. */
export interface Order {
  id: string;
  request: Request;
  command: Command;
  createdAt: number;
}

export interface TaskContext extends Order {
  agent: Agent;
  github: GitHub;
  shelf: Shelf;
  emit: Emit;
  signal: AbortSignal;
  log: Log;
  /** The table that this task is in. */
  tasks: readonly Task[];
  settings: { serverUrl: string; defaultRepo?: string; model?: string };
}

export interface Outcome {
  /** `succeeded` unless given. A task fails by throwing. */
  status?: "succeeded" | "degraded";
  data?: unknown;
}

/** A command: how it is typed, how it is described, and what it does. */
export interface Task extends Syntax {
  /** The forms that `help` lists: what follows the name, and what that does. */
  forms: [args: string, summary: string][];
  examples?: string[];
  lane: Lane;
  /** The answer is for the requester alone, and starts no thread. */
  quiet?: boolean;
  /** It may run more than once for one request, when a worker dies. Whatever it writes must be safe to repeat. */
  run: (context: TaskContext) => Promise<Outcome> | Outcome;
}
