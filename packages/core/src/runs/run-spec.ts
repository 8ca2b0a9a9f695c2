import type { Command } from "../commands/grammar.ts";
import type { Request } from "../commands/request.ts";

/** A run's immutable input: the request and the command parsed from it. */
export interface RunSpec {
  id: string;
  request: Request;
  command: Command;
  createdAt: number;
  /** The id of the requester's conversation in this thread, whether or not it has begun. */
  conversation: string;
  /** The console's public URL, as configured on the gateway that accepted the request. */
  consoleUrl?: string;
  /**
   * The id of the run that started this one. A child has its parent's request and permissions, but posts no messages.
   */
  parent?: string;
}
