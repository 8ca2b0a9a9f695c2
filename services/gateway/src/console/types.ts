import type { Status } from "@jumpseat/core";
import type { HourlyStats, WorkerState } from "@jumpseat/store";

// What the gateway tells the console. The two ship together, so none of this is promised to other programs.

export interface Person {
  id: string;
  name: string;
}

export interface ConsoleUser extends Person {
  admin: boolean;
}

export interface RunSummary {
  id: string;
  /** The command's name, and all that was typed. */
  command: string;
  text: string;
  status: Status;
  requester: Person;
  /** The platform that it answers on, if any. */
  door?: string;
  createdAt: number;
}

export interface RunDetail extends RunSummary {
  conversation: string;
  /** The runs before it in its conversation, oldest first. */
  earlier: RunSummary[];
  sharedButtons: boolean;
}

export interface CommandHint {
  name: string;
  form: string;
  summary: string;
}

export interface Operations {
  queues: { lane: string; waiting: number; active: number }[];
  workers: WorkerState[];
  setAside: RunSummary[];
  hours: HourlyStats[];
  usage: { requester: Person; tokens: number; requests: number }[];
}

export type { HourlyStats };
