import type { RunSpec } from "../runs/run-spec.ts";
import type { Status, View } from "../runs/view.ts";

export interface RunEntry {
  /** The run's spec. `order` is its name in the stored run record. */
  order: RunSpec;
  status: Status;
  /** The thread that the run answers in, once known. */
  thread?: string;
}

/** Access to the requester's own runs. An administrator can also find and stop anyone else's. */
export interface OwnRuns {
  /** The newest first. */
  list: (limit: number) => Promise<RunEntry[]>;
  /** Leaves out instant commands. Has every unfinished run, and those among the `newest` that have ended, newest first. */
  listWork: (newest: number) => Promise<RunEntry[]>;
  /** Every stored run, child runs included, in no order. It reads through all of Redis, so it is for erasing data. */
  all: () => Promise<RunEntry[]>;
  find: (id: string) => Promise<(RunEntry & { view: View }) | undefined>;
  stop: (id: string) => Promise<void>;
  /** Sends a message to the run's inbox. */
  sendMessage: (id: string, text: string) => Promise<void>;
  /** Starts the run again, reusing the messages that it has already posted. */
  retry: (id: string) => Promise<void>;
  /** Stops the run, and deletes its request and its answer. */
  erase: (id: string) => Promise<void>;
}

/** Model usage for the current UTC day, by the requester and by the whole install. A budget of 0 means no limit. */
export interface DailyUsage {
  own: { tokens: number; requests: number; budget: number };
  install: { tokens: number; budget: number };
}
