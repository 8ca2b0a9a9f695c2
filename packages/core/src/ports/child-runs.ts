import type { View } from "../runs/view.ts";

export interface ChildRunSpec {
  /** Assignments with one key are one run, so an attempt finds those that an earlier one started. */
  key: string;
  /** A hidden task, and the text of its command. */
  task: string;
  text: string;
  /** How many of this run's assignments may be at work at once. */
  atOnce: number;
}

export interface ChildRun {
  runId: string;
  /** Gives the last view once it has ended. */
  follow: (onChange: (view: View) => void) => Promise<View>;
  /** Sends a message to its inbox. */
  sendMessage: (text: string) => Promise<void>;
  stop: () => Promise<void>;
}

/** Starts runs on any worker, with this run's rights. When this run comes to rest, those still at work are stopped. */
export type ChildRuns = (assignment: ChildRunSpec) => Promise<ChildRun>;
