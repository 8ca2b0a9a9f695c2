import type { Command } from "../commands/grammar.ts";
import type { Request } from "../commands/request.ts";

/** What a run is asked to do. It never changes. */
export interface RunSpec {
  id: string;
  request: Request;
  command: Command;
  createdAt: number;
  /** The id of the requester's conversation in this thread, whether or not it has begun. */
  conversation: string;
  /** Where the console of the gateway that took it is reached. */
  consoleUrl?: string;
  /** The run that started this one. It has that run's request, and so its rights, but shows nothing in its place. */
  parent?: string;
}
