import type { Syntax } from "./grammar.ts";
import type { RunSpec } from "../runs/run-spec.ts";
import type { Account } from "../ports/account.ts";
import type { Agent } from "../ports/agent.ts";
import type { Audit } from "../ports/audit.ts";
import type { Chat, FollowUp, Inbox } from "../ports/chat.ts";
import type { ChildRuns } from "../ports/child-runs.ts";
import type { Commands } from "../ports/commands.ts";
import type { GitHub } from "../ports/github.ts";
import type { Log } from "../ports/log.ts";
import type { RepoCommands } from "../ports/repo-commands.ts";
import type { OwnRuns, DailyUsage } from "../ports/runs.ts";
import type { Schedules } from "../ports/schedules.ts";
import type { SessionTransfer } from "../ports/session-transfer.ts";
import type { Watches } from "../ports/watches.ts";
import type { KeyValueStore } from "../ports/key-value-store.ts";
import type { EnvironmentSettings, Workspace } from "../ports/workspace.ts";
import type { Audience, Place, Requester } from "./request.ts";
import type { FleetModels, Preferences } from "./preferences.ts";
import type { Emit, RunError } from "../runs/view.ts";

/** Each lane has a queue and capacity of its own, so short work never waits behind long work. */
export const LANES = ["instant", "short", "long", "tracks", "watches"] as const;
export type Lane = (typeof LANES)[number];

/** An input that a run can receive after it has started. */
export type RunInput =
  | { type: "press"; action: string; by: Requester; place?: Place }
  /**
   * The requester's next message in the thread. In a conversation, that message also has its own run, `runId`, which is
   * queued behind this one.
   */
  | ({ type: "message" } & FollowUp)
  /** `isEarly` is set for a watch that an event has woken. */
  | { type: "alarm"; isEarly?: boolean }
  | { type: "retry" };

/** What a task is given: the run's spec, and the ports through which it does all its I/O. */
export interface TaskContext extends RunSpec {
  /** When the current work was requested: the time of the request, or of the input that resumed the run. */
  askedAt: number;
  agent: Agent;
  sessionTransfer: SessionTransfer;
  github: GitHub;
  account: Account;
  workspace: Workspace;
  /** Absent when the request did not come from a chat and the requester reads the run's event stream. */
  chat?: Chat;
  inbox: Inbox;
  childRuns: ChildRuns;
  commands: Commands;
  runs: OwnRuns;
  schedules: Schedules;
  watches: Watches;
  dailyUsage: () => Promise<DailyUsage>;
  kv: KeyValueStore;
  audit: Audit;
  emit: Emit;
  signal: AbortSignal;
  log: Log;
  /** All registered tasks, including this one. */
  tasks: readonly Task[];
  /** The install's defaults, overridden by the requester's preferences and then by the command's options. */
  settings: Preferences & {
    serverUrl: string;
    defaultRepo?: string;
    listedRepos: string[];
    /** Whether the person that the run acts for is an administrator. After a press, that is the one who pressed. */
    isAdmin: boolean;
    repoCommandsOf: (repo: string) => RepoCommands & EnvironmentSettings;
    retentionMs: number;
    fleet: { limitMs: number; tracksAtOnce: number };
    /** The operator's choice. It is absent if the requester has chosen a model with `model`. */
    fleetModels?: FleetModels;
    /** False if the operator has turned off the allow-list, so that an agent's shell has no network. */
    hasRegistries: boolean;
  };
}

export interface TaskResult<State = unknown> {
  /** Defaults to `succeeded`. A `waiting` run does not occupy a worker. */
  status?: "succeeded" | "degraded" | "waiting" | "failed";
  /** The reason for `failed`. A task normally fails by throwing, and returns this only in order to keep its `state`. */
  error?: RunError;
  data?: unknown;
  /** If set, the run is suspended instead of closed. Its next input is passed to `resume`, with this state. */
  state?: State;
  /** Schedules an `alarm` input after this delay, unless another input arrives first. */
  alarmMs?: number;
}

/** A command: how it is typed, how it is described, and what it does. */
export interface Task<State = unknown> extends Syntax {
  /** The usage lines that `help` lists: the arguments, and what the command does with them. */
  forms: [args: string, summary: string][];
  examples?: string[];
  /** The command is allowed in a GitHub comment, where anyone can read the answer. */
  public?: boolean;
  /** An internal task that only Jumpseat starts, such as a fleet's track. */
  hidden?: boolean;
  lane: Lane;
  /** Who sees the answer. Defaults to `thread`. */
  audience?: (spec: RunSpec) => Audience;
  /** Its runs are turns of the requester's conversation: they run one at a time, in order, and may have attachments. */
  conversational?: boolean;
  /** Describes the file that the command takes, for a platform that has a field for it. */
  attachment?: string;
  /**
   * Anyone who sees the run's buttons may press them, and `resume` then acts as that person. If a press fails, the run
   * is left unchanged and only that person is told why.
   */
  sharedButtons?: boolean;
  /** Runs the command. It is called again for the same request if a worker dies, so its writes must be idempotent. */
  run(context: TaskContext): Promise<TaskResult<State>> | TaskResult<State>;
  /** Continues a suspended run with the `state` that it last returned. */
  resume?(context: TaskContext, state: State, input: RunInput): Promise<TaskResult<State>>;
  /** Whether the command only ends work, so that no limit on a person or on the queue may refuse or delay it. */
  stopsWork?: (command: TaskContext["command"]) => boolean;
  /** What a suspended run says when it is stopped, in place of "Stopped.", given its last result's `data`. */
  describeStop?(data: unknown): string | undefined;
}

export const TO_REQUESTER = (): Audience => "requester";

/** The task's audience, except that `--private` moves a thread's answer to direct messages. */
export function audienceOf(task: Task | undefined, spec: RunSpec): Audience {
  const audience = task?.audience?.(spec) ?? "thread";
  return audience === "thread" && spec.command.options.private ? "direct" : audience;
}
