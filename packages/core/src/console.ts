import type { Status } from "./view.ts";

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

export interface WorkerState {
  id: string;
  activeRuns: number;
  liveSessions: number;
  runtimeRestarts: number;
  model: { available: boolean; detail: string };
}

/** The runs that ended in one hour. */
export interface Hour {
  at: number;
  outcomes: Partial<Record<Status, number>>;
  medianMs: number;
  p90Ms: number;
}

export interface Operations {
  queues: { lane: string; waiting: number; active: number }[];
  workers: WorkerState[];
  setAside: RunSummary[];
  hours: Hour[];
  usage: { requester: Person; tokens: number; requests: number }[];
}

/** The address of a run's page, for an install with a public one. */
export function runUrl(publicUrl: string | undefined, runId: string): string | undefined {
  return publicUrl && `${publicUrl}/#/runs/${runId}`;
}
