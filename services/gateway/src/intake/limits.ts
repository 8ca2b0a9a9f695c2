import type { Settings } from "@jumpseat/config";
import {
  count,
  HOUR,
  JumpseatError,
  MAX_ATTACHMENT_BYTES,
  MINUTE,
  type RunSpec,
  type Request,
  type Task,
} from "@jumpseat/core";
import type { Admission } from "@jumpseat/store";

const MAX_ATTACHMENTS = 5;

/**
 * Chooses a run's lane, rate limit and concurrency group. A conversation's turns run one at a time, in order. A
 * person's other runs are capped, so that one burst cannot fill a worker. The operator's requests (CLI, API, rules and
 * schedules) have no per-person limits.
 */
export function admissionOf({ request, conversation }: RunSpec, task: Task, settings: Settings): Admission {
  const { requester, folder, pace } = request;
  const hasPersonalLimits = requester.kind === "person" && task.lane !== "instant";
  const personalRate = hasPersonalLimits ? { runs: settings.runsPerMinute, perMs: MINUTE } : undefined;
  const rate = pace ? { runs: pace.perHour, perMs: HOUR } : personalRate;
  // Instant commands bypass the queue limit: `stop` must work when the queue is full, since it can empty it.
  const maxQueued = task.lane === "instant" ? undefined : settings.limits.waitingRuns;
  // A terminal chat reads a local folder, so its runs are pinned to the process that submitted them.
  const lane = folder ? "pinned" : task.lane;
  if (isTurn(task, request) && !folder)
    return { lane, rate, maxQueued, group: `conversation:${requester.id}:${conversation}`, concurrency: 1 };
  return {
    lane,
    rate,
    maxQueued,
    group: `${lane}:${requester.id}`,
    concurrency: hasPersonalLimits ? settings.limits.runsAtOnce : 0,
  };
}

/** Whether a run is a turn of its conversation. A prompt file that a turn runs is not, or it would queue behind that turn. */
export function isTurn(task: Task, request: Request): boolean {
  return task.conversational === true && !request.startedBy;
}

/** Throws if a request has too many attachments, or one that is too large. */
export function checkAttachments({ attachments = [] }: Request): void {
  if (attachments.length <= MAX_ATTACHMENTS && attachments.every(({ bytes }) => bytes <= MAX_ATTACHMENT_BYTES)) return;
  const limit = `${MAX_ATTACHMENTS} attachments of ${MAX_ATTACHMENT_BYTES / 2 ** 20} MB each`;
  throw new JumpseatError("too_large", `A message can have ${limit}. Send fewer or smaller files.`);
}

/** The refusal for a request that arrives when `limits.waitingRuns` runs are already queued. */
export function queueFull({ limits }: Settings): JumpseatError {
  const limit = count(limits.waitingRuns, "request");
  return new JumpseatError(
    "queue_full",
    `Jumpseat's queue is full, with ${limit} waiting. Try again in a few minutes.`,
  );
}
