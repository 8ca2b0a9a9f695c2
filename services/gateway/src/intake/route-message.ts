/** Decides what every message is. It does no I/O: request-service.ts carries out the decision. See docs/routing.md. */
import {
  acknowledgementOf,
  channelRefusal,
  hasAddedInstruction,
  hasCode,
  hasEnded,
  idOf,
  isBaseMergeRequest,
  isChangeRequest,
  isConsent,
  isHarmless,
  isQuestion,
  isRequestToFollow,
  isRetryRequest,
  JumpseatError,
  looksLikeRefs,
  parseCommand,
  parseMessage,
  readProgressQuestion,
  readPromptCall,
  readQuestion,
  type Access,
  type Command,
  type Request,
  type Status,
  type Task,
} from "@jumpseat/core";
import { COMMANDS, taskNamed } from "@jumpseat/tasks";
import type { ThreadState } from "./thread-state.ts";
import { chosenLabel, completeCommand } from "./typed-answers.ts";
import { checkAllowedOnGitHub } from "./visibility.ts";

/** Start a run: a command, or with `ask`, a turn of the conversation. */
export interface StartRunRoute {
  action: "start";
  command: Command;
  task: Task;
  conversation: string;
}

/** Send the message to the thread's coding run. If that run takes no more input, `fallback` applies. */
interface ReplyRoute {
  action: "answer" | "steer" | "follow-up";
  runId: string;
  fallback: StartRunRoute;
}

/** Press the button that the message names. */
interface ChoiceRoute {
  action: "choose";
  runId: string;
  label: string;
}

export type MessageRoute = { action: "ignore" } | StartRunRoute | ReplyRoute | ChoiceRoute;

/** Routes a message, or throws a JumpseatError to refuse it. */
export function routeMessage(request: Request, thread: ThreadState, access: Access): MessageRoute {
  const { listener, incomplete, choosing } = thread;
  const chosen = choosing && chosenLabel(choosing.labels, request.text);
  // These come before any refusal, so that people who are talking to each other never get an error.
  if (request.overheard && !(thread.conversation ?? listener ?? incomplete ?? chosen)) return { action: "ignore" };
  if (needsNoAnswer(request, thread)) return { action: "ignore" };
  const denyReason = channelRefusal(request, access);
  if (denyReason) throw new JumpseatError("forbidden", denyReason);

  if (chosen) return { action: "choose", runId: choosing.runId, label: chosen };

  const command = commandOf(request);
  const completed = incomplete && command.name === "ask" && completeCommand(incomplete, request.text);
  if (completed) return startRun(request, completed, thread);
  const start = startRun(request, withPromptCall(request, command), thread);
  if (!listener || !isAboutRun(request, command)) return start;
  const progress = progressCommand(command, listener);
  if (progress) return startRun(request, hasMaterial(request) ? toQuestion(request, command) : progress, thread);
  // A coding run shows its replies in the thread, the pull request and the commits, so it never gets a private one.
  if (command.options.private) return startRun(request, withPromptCall(request, toQuestion(request, command)), thread);
  const action = replyAction(request.text, command, listener.status);
  return action ? { action, runId: listener.runId, fallback: start } : start;
}

/** Plain thanks need no answer. Nor does a thumbs-up, unless it may be the answer to an open question. */
function needsNoAnswer({ isMessage, text, attachments = [] }: Request, { isAsking, listener }: ThreadState): boolean {
  const acknowledgement = isMessage && attachments.length === 0 ? acknowledgementOf(text) : undefined;
  if (listener?.status === "waiting" && isConsent(text)) return false;
  if (acknowledgement === "approval") return !isAsking && listener?.status !== "waiting";
  return acknowledgement === "thanks";
}

/** The less directly a text is addressed to Jumpseat, the more plainly it must be a command. */
function commandOf(request: Request): Command {
  const { isMessage, overheard, attachments, quoted, subject } = request;
  const text = request.text.trim() || (attachments?.length || quoted?.length ? "ask What is in this?" : "");
  if (!overheard) return (isMessage ? parseMessage : parseCommand)(text, COMMANDS, subject);
  try {
    const command = parseMessage(text, COMMANDS, subject);
    return isHarmless(taskNamed(command.name), command) ? command : toQuestion(request, command);
  } catch (error) {
    if (hasCode(error, "usage")) return readQuestion(text);
    throw error;
  }
}

/** Marks a turn of the conversation whose text would run a prompt file, if the repository has one of that name. */
function withPromptCall({ text, isMessage, overheard }: Request, command: Command): Command {
  if (command.name !== "ask") return command;
  const isCommand = !isMessage || /^(?:\/copilot|ask)\s/i.test(text.trim());
  const prompt = readPromptCall(command.text, isCommand ? "command" : overheard ? "overheard" : "message", COMMANDS);
  return prompt ? { ...command, prompt } : command;
}

/** The whole message as a turn of the conversation, as private as the command that it was first read as. */
function toQuestion({ text }: Request, command: Command): Command {
  if (command.name === "ask") return command;
  const question = readQuestion(text.trim());
  return command.options.private ? { ...question, options: { ...question.options, private: true } } : question;
}

/**
 * Whether a message in a coding run's thread may be meant for that run. Plain text may, and so may "Fix the title too",
 * although it parses as a command. `fix #12` and an explicit `ask …` are not.
 */
function isAboutRun({ text }: Request, command: Command): boolean {
  if (isRetryRequest(text)) return true;
  if (command.name === "fix") return !/\d/.test(command.text) || !looksLikeRefs(command.text);
  const namesIssue = /^fix\b/i.test(text) && /\d/.test(text) && looksLikeRefs(text.slice("fix".length));
  return command.name === "ask" && !namesIssue && !/^(?:\/copilot\s+)?ask\b/i.test(text.trim());
}

/** The command that answers a question about the run's progress, as privately as it was asked. */
function progressCommand(
  { name, text, options }: Command,
  { runId, status }: NonNullable<ThreadState["listener"]>,
): Command | undefined {
  if (hasAddedInstruction(text)) return undefined;
  const run = { isWaiting: status === "waiting", hasFailed: status === "failed" };
  const tracks = readProgressQuestion(name === "ask" ? text : `${name} ${text}`, run);
  return (
    tracks && {
      name: "progress",
      text: [runId, ...tracks].join(" "),
      options: options.private ? { private: true } : {},
    }
  );
}

/** Only the conversation can read the files and quoted messages that come with a question. */
function hasMaterial({ attachments = [], quoted = [] }: Request): boolean {
  return attachments.length + quoted.length > 0;
}

/** What a reply is to a coding run in the given status. Undefined if it is for the conversation instead. */
function replyAction(text: string, command: Command, status: Status): ReplyRoute["action"] | undefined {
  if (status === "failed" && isRetryRequest(text)) return "follow-up";
  const instructs = hasAddedInstruction(text);
  if (isRequestToFollow(text) && !instructs) return undefined;
  if (hasEnded(status))
    return command.name === "fix" || isChangeRequest(text) || isBaseMergeRequest(text) ? "follow-up" : undefined;
  if (isQuestion(text) && !instructs) return undefined;
  return status === "waiting" ? "answer" : "steer";
}

function startRun(request: Request, command: Command, thread: ThreadState): StartRunRoute {
  const task = taskNamed(command.name);
  checkAllowedOnGitHub(request, command, task);
  return { action: "start", command, task, conversation: conversationOf(request, command, thread) };
}

/** Returns the id of the conversation that a new run belongs to. Each person has their own in each thread. */
function conversationOf(request: Request, command: Command, thread: ThreadState): string {
  if (request.conversation !== undefined) return request.conversation;
  // A private answer is posted in a new thread, as a slash command's is, so it starts a new conversation.
  const threadId = command.options.private ? undefined : request.place?.thread;
  if (threadId && thread.conversation) return thread.conversation;
  return idOf(request.requester.id, threadId ?? idOf(request.key));
}
