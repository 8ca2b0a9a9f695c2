import type { Syntax } from "./grammar.ts";
import type { Options } from "./options.ts";
import type { RunSpec } from "../runs/run-spec.ts";
import type { Account } from "../ports/account.ts";
import type { Agent } from "../ports/agent.ts";
import type { Audit } from "../ports/audit.ts";
import type { Chat, Inbox } from "../ports/chat.ts";
import type { ChildRuns } from "../ports/child-runs.ts";
import type { GitHub } from "../ports/github.ts";
import type { Log } from "../ports/log.ts";
import type { RepoCommands } from "../ports/repo-commands.ts";
import type { OwnRuns, DailyUsage } from "../ports/runs.ts";
import type { Schedules } from "../ports/schedules.ts";
import type { KeyValueStore } from "../ports/key-value-store.ts";
import type { Workspace } from "../ports/workspace.ts";
import type { Audience, Place, Requester } from "./request.ts";
import type { Preferences } from "./preferences.ts";
import type { Emit } from "../runs/view.ts";

/** Each lane has a queue and capacity of its own, so short work never waits behind long work. */
export const LANES = ["instant", "short", "long", "tracks"] as const;
export type Lane = (typeof LANES)[number];

/** What can reach a run after it has started. */
export type RunInput =
  | { type: "press"; action: string; by: Requester; place?: Place }
  /** The requester's next message in the thread. In a conversation it has a run of its own, `runId`, which waits behind this one. */
  | { type: "message"; runId: string; text: string }
  | { type: "alarm" }
  | { type: "retry" };

export interface TaskContext extends RunSpec {
  /** When the work in hand was asked for: by the request, or by the input that woke the run. */
  askedAt: number;
  agent: Agent;
  github: GitHub;
  account: Account;
  workspace: Workspace;
  /** Absent when the requester follows the run's events and is in no chat. */
  chat?: Chat;
  inbox: Inbox;
  childRuns: ChildRuns;
  runs: OwnRuns;
  schedules: Schedules;
  dailyUsage: () => Promise<DailyUsage>;
  kv: KeyValueStore;
  audit: Audit;
  emit: Emit;
  signal: AbortSignal;
  log: Log;
  /** The table that this task is in. */
  tasks: readonly Task[];
  /** The install's defaults, overlaid by the requester's preferences and the command's options. */
  settings: Preferences & {
    serverUrl: string;
    defaultRepo?: string;
    listedRepos: string[];
    repoCommandsOf: (repo: string) => RepoCommands;
    fleet: { limitMs: number; tracksAtOnce: number };
  };
}

export interface TaskResult<State = unknown> {
  /** `succeeded` unless given. A task fails by throwing. A run that is `waiting` holds no worker. */
  status?: "succeeded" | "degraded" | "waiting";
  data?: unknown;
  /** Keeps the run open to inputs: the next one goes to `resume`, with this. */
  state?: State;
  /** Asks for an `alarm` input after this long, unless another input comes first. */
  alarmMs?: number;
}

/** A command: how it is typed, how it is described, and what it does. */
export interface Task<State = unknown> extends Syntax {
  /** The forms that `help` lists: what follows the name, and what that does. */
  forms: [args: string, summary: string][];
  examples?: string[];
  /** The options that it heeds. */
  options?: (keyof Options)[];
  /** It may be given in a comment on GitHub, where anyone can read the answer. */
  public?: boolean;
  /** Only Jumpseat itself asks for it. */
  hidden?: boolean;
  lane: Lane;
  /** `thread` unless given. */
  audience?: (order: RunSpec) => Audience;
  /** Its runs are turns of the requester's conversation, so they go one at a time and may take attachments. */
  conversational?: boolean;
  /**
   * Anyone who sees its buttons may press them, and `resume` then acts as that person. A press that fails leaves the run
   * as it was, and only the one who pressed is told why.
   */
  sharedButtons?: boolean;
  /** It may run more than once for one request, when a worker dies. Whatever it writes must be safe to repeat. */
  run(context: TaskContext): Promise<TaskResult<State>> | TaskResult<State>;
  resume?(context: TaskContext, state: State, input: RunInput): Promise<TaskResult<State>>;
}

export const TO_REQUESTER = (): Audience => "requester";

export function audienceOf(task: Task | undefined, order: RunSpec): Audience {
  const audience = task?.audience?.(order) ?? "thread";
  return audience === "thread" && order.command.options.private ? "direct" : audience;
}
