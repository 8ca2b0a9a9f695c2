import type { RunSpec } from "../runs/run-spec.ts";
import type { Status, View } from "../runs/view.ts";

export interface RunEntry {
  order: RunSpec;
  status: Status;
  /** The thread that it answers in, once that is known. */
  thread?: string;
}

/** The requester's own runs. An administrator can also find, and so stop, anyone's. */
export interface OwnRuns {
  /** The newest first. */
  list: (limit: number) => Promise<RunEntry[]>;
  find: (id: string) => Promise<(RunEntry & { view: View }) | undefined>;
  stop: (id: string) => Promise<void>;
  /** Sends a message to its inbox. */
  sendMessage: (id: string, text: string) => Promise<void>;
  /** Runs it again, in its own messages. */
  retry: (id: string) => Promise<void>;
  /** Stops it, and deletes what was asked and answered. */
  erase: (id: string) => Promise<void>;
}

/** Today's, by UTC. A budget of 0 is no limit. */
export interface DailyUsage {
  own: { tokens: number; requests: number; budget: number };
  install: { tokens: number; budget: number };
}
