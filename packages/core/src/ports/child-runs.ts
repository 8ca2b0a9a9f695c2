import type { View } from "../runs/view.ts";

interface ChildRunSpec {
  /** The idempotency key. A new attempt of the parent that uses the same key gets the existing child run. */
  key: string;
  /** The name of a hidden task. `text` is its command's argument. */
  task: string;
  text: string;
  /** How many of the parent's child runs may run concurrently. */
  atOnce: number;
}

export interface ChildRun {
  runId: string;
  /** Calls `onChange` as the child's view changes, and resolves with the final view when the child ends. */
  follow: (onChange: (view: View) => void) => Promise<View>;
  /** Sends a message to the child's inbox. */
  sendMessage: (text: string) => Promise<void>;
  stop: () => Promise<void>;
}

/**
 * Starts a child run, on any worker, with the parent's permissions. Children that are still running are stopped when
 * the parent ends or is suspended.
 */
export type ChildRuns = (spec: ChildRunSpec) => Promise<ChildRun>;
