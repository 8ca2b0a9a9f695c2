/** Who may see an answer, and the refusal of requests whose answer cannot be shown where they ask for it. */
import {
  audienceOf,
  JumpseatError,
  type Audience,
  type Command,
  type Request,
  type RunEntry,
  type RunSpec,
  type Task,
} from "@jumpseat/core";

/**
 * Throws if a request from GitHub uses `--private` or a command that is not marked `public`. The answer would be a
 * comment, which everyone with access to the repository can read.
 */
export function checkAllowedOnGitHub({ place }: Request, { name, options }: Command, task: Task): void {
  if (place?.platform !== "github" || (task.public && !options.private)) return;
  throw new JumpseatError(
    "usage",
    `\`${task.public ? "--private" : name}\` is not offered in comments on GitHub. Use it in chat.`,
  );
}

/**
 * Returns who will see a run's answer. Throws if the operator (the API, a rule or a schedule) sends a private answer to
 * a chat channel, since there is no chat user to show it to.
 */
export function resolveAudience(task: Task, spec: RunSpec): Audience {
  const { place, requester } = spec.request;
  const audience = audienceOf(task, spec);
  if (place && place.platform !== "github" && requester.kind === "operator" && audience !== "thread") {
    throw new JumpseatError("usage", "That command answers one person, so it cannot be sent to a channel.");
  }
  return audience;
}

/**
 * Whether a run answers in the very place where a message was written, so that passing the message to it shows it to
 * nobody new. One conversation can go on in several places, such as a channel and a direct message.
 */
export function answersInSamePlace({ order, thread }: RunEntry, { place }: Request): boolean {
  const runPlace = order.request.place;
  if (!place || !runPlace) return !place && !runPlace;
  const answersPrivately = runPlace.direct === true || order.command.options.private === true;
  const isSameThread = place.platform === runPlace.platform && thread !== undefined && thread === place.thread;
  return isSameThread && answersPrivately === (place.direct === true);
}
