import type { Settings } from "@jumpseat/config";
import {
  count,
  HOUR,
  JumpseatError,
  MAX_ATTACHMENT_BYTES,
  MINUTE,
  type RunRateLimit,
  type RunSpec,
  type Request,
  type Task,
} from "@jumpseat/core";
import type { Admission } from "@jumpseat/store";

const MAX_ATTACHMENTS = 5;
const MIN_INSTANT_PER_MINUTE = 120;

/**
 * Chooses a run's lane, group and limits. A conversation's turns run one at a time, in order. A person's short and long
 * runs, turns included, share one quota, so that nobody can fill the workers. The operator's requests (CLI, API, rules
 * and schedules) have no per-person limits.
 */
export function admissionOf({ request, command, conversation }: RunSpec, task: Task, settings: Settings): Admission {
  const { requester, folder, startedBy } = request;
  // A terminal chat reads a local folder, so its runs are pinned to the process that submitted them.
  const lane: Admission["lane"] = folder ? "pinned" : task.lane;
  // A stop is how a person gets back under a limit, so none applies to it. A run's position in its group is its
  // priority, so stops have a group of their own.
  if (task.stopsWork?.(command) && !request.pace) return { lane, group: `stop:${requester.id}`, concurrency: 0 };
  const rate = rateLimitOf(request, task, settings);
  if (task.lane === "instant") return { lane, rate, group: `${lane}:${requester.id}`, concurrency: 0 };

  const atOnce = requester.kind === "person" ? settings.limits.runsAtOnce : 0;
  // A watch only polls, in a lane of its own. Its fixes count.
  const limits = { lane, rate, maxQueued: settings.limits.waitingRuns, slots: lane === "watches" ? 0 : atOnce };
  if (isTurn(task, request) && !folder)
    return { ...limits, group: `conversation:${requester.id}:${conversation}`, concurrency: 1 };
  // A turn waits for its command, which therefore must not queue behind runs that wait for the turn's slot.
  const group = startedBy ? `commands:${requester.id}:${startedBy.runId}` : `${lane}:${requester.id}`;
  return { ...limits, group, concurrency: atOnce };
}

function rateLimitOf({ requester, pace }: Request, task: Task, { runsPerMinute }: Settings): RunRateLimit | undefined {
  if (pace) return { runs: pace.perHour, perMs: HOUR };
  if (requester.kind !== "person") return undefined;
  return task.lane === "instant"
    ? { runs: Math.max(MIN_INSTANT_PER_MINUTE, runsPerMinute), perMs: MINUTE, isInstant: true }
    : { runs: runsPerMinute, perMs: MINUTE };
}

/** The notice for a request that is accepted while its requester has `limits.runsAtOnce` runs going. */
export function quotaFullNotice({ limits }: Settings): string {
  return `You can have ${count(limits.runsAtOnce, "run")} going at once, so this waits its turn. \`tasks\` lists yours.`;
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
