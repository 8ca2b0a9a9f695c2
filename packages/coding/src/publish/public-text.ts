/** Decides which of a run's texts may reach a commit or a description, or the model that writes them. */
import type { TaskContext } from "@jumpseat/core";
import type { FleetProgress } from "../progress.ts";
import { LATE_REPLIES_TITLE } from "../schedule/extra-tracks.ts";

/** The command as it was typed, unless it was typed where only its requester reads. */
export function publicRequest({ request, command }: Pick<TaskContext, "request" | "command">): string | undefined {
  return command.options.private || request.place?.direct ? undefined : request.text;
}

/** An agent may repeat whatever it has read: the thread, another repository, or the requester's later replies. */
export function mayPublishSummaries(
  context: Pick<TaskContext, "request" | "command">,
  progress: FleetProgress,
): boolean {
  const { hasPrivateContext, notes, followedUpAt, plan } = progress;
  const hasLateReplies = plan.tracks.some(({ title }) => title === LATE_REPLIES_TITLE);
  const hasReplies = notes.length > 0 || followedUpAt !== undefined || hasLateReplies;
  return !hasPrivateContext && !hasReplies && publicRequest(context) !== undefined;
}
