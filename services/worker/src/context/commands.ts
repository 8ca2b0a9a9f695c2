import {
  applyEvent,
  audienceOf,
  hasCode,
  JumpseatError,
  linkAbort,
  NOT_A_COMMAND,
  QUEUED_VIEW,
  runIdOf,
  SECOND,
  type CommandIntake,
  type Commands,
  type ParsedCommand,
  type Request,
  type RunInput,
  type RunSpec,
  type TaskContext,
  type View,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { taskNamed } from "@jumpseat/tasks";

/** A run may be queued for the very slot that the waiting turn holds, so the turn gives up on it after this long. */
const MAX_QUEUED_MS = 3 * SECOND;
/** Waiting ends after this share of the turn's time limit, which leaves the model time to answer. */
const WAITING_SHARE = 0.75;

interface CommandsDeps extends Pick<TaskContext, "chat" | "signal" | "log"> {
  intake: CommandIntake;
  runs: Pick<Store["runs"], "events" | "stop">;
  /** Throws if the attempt is superseded. */
  fence: () => Promise<void>;
  turnMs: number;
  /** The input that resumed the run, if any. */
  input?: RunInput;
}

/** Creates the port through which the run `turn` starts commands. */
export function createCommands(turn: RunSpec, deps: CommandsDeps): Commands {
  const { intake, runs, chat, signal, log, fence, turnMs, input } = deps;
  const turnAudience = audienceOf(taskNamed(turn.command.name), turn);
  const waitUntil = Date.now() + turnMs * WAITING_SHARE;

  // Stopping the turn stops what it started without a press. An approved command goes on: it has its own Stop button,
  // and one such as `logout` itself stops the turn.
  const unapproved = new Set<string>();
  function stopUnapproved(): void {
    if (!hasCode(signal.reason, "stopped")) return;
    for (const runId of unapproved)
      runs.stop(runId).catch((err: unknown) => log.warn({ err }, "could not stop a command"));
  }
  signal.addEventListener("abort", stopUnapproved, { once: true });

  function parse(text: string): ParsedCommand {
    const request = withPresser(commandRequest(turn, text, ""), input);
    const command = intake.parse(request);
    const task = taskNamed(command.name);
    if (task.conversational && !command.prompt) throw NOT_A_COMMAND;
    const readOnly = task.readOnly?.(command) ?? false;
    return { command, readOnly, audience: audienceOf(task, { ...turn, request, command }) };
  }

  return {
    parse,
    async start(text, key, extra) {
      const { audience, readOnly } = parse(text);
      if (audience === "thread" && turnAudience !== "thread")
        throw new JumpseatError("forbidden", "A private conversation cannot run a command that answers in public.");
      // A command with a narrower audience, such as `export`, opens its own thread or needs none.
      const thread = audience === turnAudience ? await chat?.thread() : undefined;
      signal.throwIfAborted();
      await fence();
      const request = { ...withPresser(commandRequest(turn, text, key, thread), input), ...extra };
      const runId = runIdOf(await intake.submit(request, turn.consoleUrl));
      if (readOnly) unapproved.add(runId);
      if (signal.aborted) stopUnapproved();
      return runId;
    },
    wait: (runId, limitMs) => awaitOutcome(runs.events, runId, Math.min(limitMs, waitUntil - Date.now()), signal),
  };
}

/**
 * The request for a command that a turn runs. It has the turn's place, quotes and files, so "this" means the same to
 * both. The fields are listed one by one, so that a permission such as a rule's `applyLabels` is never passed on.
 */
function commandRequest({ id, request, conversation }: RunSpec, text: string, key: string, thread?: string): Request {
  const { requester, place, external, quoted, attachments, folder, subject, unattended, scope } = request;
  return {
    ...{ requester, place, external, quoted, attachments, folder, subject, unattended, scope },
    key: `command:${id}:${key}`,
    text,
    conversation,
    startedBy: { runId: id, thread },
  };
}

/**
 * A command that a button starts is the request of whoever pressed it, who is there to answer questions. If that is
 * someone else, it has their rights and limits, and nothing of the requester's conversation, quotes or files.
 */
function withPresser(request: Request, input: RunInput | undefined): Request {
  if (input?.type !== "press") return request;
  if (input.by.id === request.requester.id) return { ...request, unattended: undefined };
  const { key, text, place, external, subject, scope, startedBy } = request;
  // The press's details hold the address for messages that only the presser may see.
  const details = { ...place?.details, ...(input.place?.platform === place?.platform && input.place?.details) };
  return { key, text, requester: input.by, place: place && { ...place, details }, external, subject, scope, startedBy };
}

async function awaitOutcome(
  events: Store["runs"]["events"],
  runId: string,
  limitMs: number,
  signal: AbortSignal,
): Promise<View> {
  let view = QUEUED_VIEW;
  const giveUp = new AbortController();
  const unlink = linkAbort(giveUp, signal);
  const timers = [
    setTimeout(() => giveUp.abort(), Math.max(0, limitMs)),
    setTimeout(() => view.status === "queued" && giveUp.abort(), MAX_QUEUED_MS),
  ];
  try {
    for await (const { event } of events.follow(runId, giveUp.signal)) {
      view = applyEvent(view, event);
      // Events that are already stored are still read: the run may have had its answer since.
      if (view.status === "waiting") timers.push(setTimeout(() => giveUp.abort(), 0));
    }
  } catch (error) {
    signal.throwIfAborted();
    if (!giveUp.signal.aborted) throw error;
  } finally {
    timers.forEach(clearTimeout);
    unlink();
  }
  return view;
}
