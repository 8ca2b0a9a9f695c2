import type { Status } from "@jumpseat/core";
import type { HourlyStats, WorkerState } from "@jumpseat/store";

// The responses of the `/api/console/` routes. The gateway and console ship together, so this is not a public API.

export interface Person {
  id: string;
  name: string;
}

export interface ConsoleUser extends Person {
  admin: boolean;
}

export interface RunSummary {
  id: string;
  /** The command's name. `text` is the full text that was typed. */
  command: string;
  text: string;
  status: Status;
  requester: Person;
  /** The platform where the answer is posted, if any. */
  platform?: string;
  createdAt: number;
}

export interface RunDetail extends RunSummary {
  conversation: string;
  /** The earlier runs of the same conversation, oldest first. */
  earlier: RunSummary[];
  /** Whether people other than the requester may press the run's buttons. */
  sharedButtons: boolean;
}

/** One form of a command, shown as a hint under the console's command box. */
export interface CommandHint {
  name: string;
  form: string;
  summary: string;
}

export interface Operations {
  queues: { lane: string; waiting: number; active: number }[];
  workers: WorkerState[];
  /** Dead-lettered runs: those that repeatedly crashed their worker. */
  setAside: RunSummary[];
  hours: HourlyStats[];
  usage: { requester: Person; tokens: number; requests: number }[];
}

export type { HourlyStats };
