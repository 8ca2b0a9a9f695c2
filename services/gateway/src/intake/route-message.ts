/** Decides what to do with an incoming message. It does no I/O: request-service.ts carries out the decision. */
import {
  channelRefusal,
  idOf,
  JumpseatError,
  looksLikeRefs,
  parseCommand,
  type Access,
  type Command,
  type Request,
  type Task,
} from "@jumpseat/core";
import { COMMANDS, taskNamed } from "@jumpseat/tasks";
import { checkAllowedOnGitHub } from "./visibility.ts";

/** What the message's author has in progress in its thread. Empty for a message outside a thread. */
export interface ThreadState {
  /** The id of their conversation in this thread. */
  conversation?: string;
  /** Their run, such as a fleet, that takes their messages in this thread as replies. */
  listenerRunId?: string;
}

export interface StartRunRoute {
  action: "start";
  command: Command;
  task: Task;
  conversation: string;
}

export type MessageRoute =
  | { action: "ignore" }
  | StartRunRoute
  /** Send the message to an existing run as a reply. If that is not possible, `fallback` applies. */
  | { action: "forward"; runId: string; fallback: MessageRoute };

/**
 * Routes a message, or throws a JumpseatError to refuse it. An `overheard` message, one written in a thread without
 * mentioning the bot, counts only if its author has something in progress there.
 */
export function routeMessage(request: Request, thread: ThreadState, access: Access): MessageRoute {
  const isUnaddressed = request.overheard && !thread.conversation;
  // This comes before any refusal, so that people who are talking to each other never get an error.
  if (isUnaddressed && !thread.listenerRunId) return { action: "ignore" };
  const denyReason = channelRefusal(request, access);
  if (denyReason) throw new JumpseatError("forbidden", denyReason);

  const text = request.text.trim() || (request.attachments?.length ? "ask What is in this?" : "");
  const command = parseCommand(text, COMMANDS, request.subject);
  const task = taskNamed(command.name);
  checkAllowedOnGitHub(request, command, task);

  const route: MessageRoute =
    isUnaddressed && task.takes === "prose"
      ? { action: "ignore" }
      : { action: "start", command, task, conversation: conversationOf(request, command, thread) };
  return thread.listenerRunId && isReply(request, command)
    ? { action: "forward", runId: thread.listenerRunId, fallback: route }
    : route;
}

/**
 * Whether a message in a listening run's thread is a reply to that run. Plain text is, and so is "Fix the title too",
 * although it parses as a command. `fix #12`, an explicit `ask …` and a message with attachments are not.
 */
function isReply({ text, attachments = [] }: Request, command: Command): boolean {
  if (attachments.length > 0) return false;
  if (command.name === "fix") return !/\d/.test(command.text) || !looksLikeRefs(command.text);
  return command.name === "ask" && !/^(?:\/copilot\s+)?ask\b/i.test(text.trim());
}

/** Returns the id of the conversation that a new run belongs to. Each person has their own in each thread. */
function conversationOf(request: Request, command: Command, thread: ThreadState): string {
  if (request.conversation !== undefined) return request.conversation;
  // A private answer is posted in a new thread, as a slash command's is, so it starts a new conversation.
  const threadId = command.options.private ? undefined : request.place?.thread;
  if (threadId && thread.conversation) return thread.conversation;
  return idOf(request.requester.id, threadId ?? idOf(request.key));
}
