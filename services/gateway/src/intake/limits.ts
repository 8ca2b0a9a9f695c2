import type { Settings } from "@jumpseat/config";
import {
  HOUR,
  JumpseatError,
  MAX_ATTACHMENT_BYTES,
  MINUTE,
  type Command,
  type RunSpec,
  type Request,
  type Task,
} from "@jumpseat/core";
import type { Admission } from "@jumpseat/store";

const MAX_ATTACHMENTS = 5;

/**
 * A conversation's turns go one at a time. A person's other runs take turns too, so that one burst cannot fill a
 * worker. The operator's own doors are not limited.
 */
export function admissionOf({ request, conversation }: RunSpec, task: Task, settings: Settings): Admission {
  const { requester, folder, pace } = request;
  const limited = requester.kind === "person" && task.lane !== "instant";
  const personal = limited ? { runs: settings.runsPerMinute, perMs: MINUTE } : undefined;
  const rate = pace ? { runs: pace.perHour, perMs: HOUR } : personal;
  // `stop` must get through a full queue, since it can empty one.
  const maxQueued = task.lane === "instant" ? undefined : settings.limits.waitingRuns;
  // Only the process that was started in a folder can read it.
  const lane = folder ? "pinned" : task.lane;
  if (task.conversational && !folder)
    return { lane, rate, maxQueued, group: `conversation:${requester.id}:${conversation}`, concurrency: 1 };
  return {
    lane,
    rate,
    maxQueued,
    group: `${lane}:${requester.id}`,
    concurrency: limited ? settings.limits.runsAtOnce : 0,
  };
}

export function checkAttachments({ attachments = [] }: Request): void {
  if (attachments.length <= MAX_ATTACHMENTS && attachments.every(({ bytes }) => bytes <= MAX_ATTACHMENT_BYTES)) return;
  const limit = `${MAX_ATTACHMENTS} attachments of ${MAX_ATTACHMENT_BYTES / 2 ** 20} MB each`;
  throw new JumpseatError("too_large", `A message can have ${limit}. Send fewer or smaller files.`);
}

/** Everyone who can read the repository reads an answer on GitHub, so nothing personal is offered there. */
export function checkPlace({ place }: Request, { name, options }: Command, task: Task): void {
  if (place?.platform !== "github" || (task.public && !options.private)) return;
  throw new JumpseatError(
    "usage",
    `\`${task.public ? "--private" : name}\` is not offered in comments on GitHub. Use it in chat.`,
  );
}
