import { createHash } from "node:crypto";
import type { Settings } from "@jumpseat/config";
import {
  channelRefusal,
  count,
  formatDuration,
  JumpseatError,
  parseCommand,
  type Lane,
  type Log,
  type Request,
  type Submission,
  type Submit,
} from "@jumpseat/core";
import type { Admission, Store } from "@jumpseat/store";
import { TASKS } from "@jumpseat/tasks";

const UNLIMITED = 1_000_000;

/** The only door: access, grammar, duplicate check, rate limit, enqueue. */
export function createSubmit(settings: Settings, store: Store, log: Log): Submit {
  async function admit(request: Request, id: string): Promise<Submission> {
    const closed = channelRefusal(request, settings.access);
    if (closed) throw new JumpseatError("forbidden", closed);
    const command = parseCommand(request.text, TASKS);
    const lane = TASKS.find(({ name }) => name === command.name)?.lane ?? "short";

    const created = await store.runs.create({ id, request, command, createdAt: Date.now() }, admission(request, lane));
    if (created.outcome !== "limited") return { outcome: created.outcome, runId: id };
    const wait = formatDuration(Math.ceil(created.waitMs / 1000) * 1000);
    throw new JumpseatError(
      "rate_limited",
      `You can start ${count(settings.runsPerMinute, "run")} a minute. Try again in ${wait}.`,
    );
  }

  /** A person's runs take turns, so that one burst cannot fill a worker. The operator's own doors are not limited. */
  function admission({ requester }: Request, lane: Lane): Admission {
    const limited = requester.kind === "person" && lane !== "instant";
    return {
      lane,
      line: `${lane}:${requester.id}`,
      width: limited ? settings.limits.runsAtOnce : UNLIMITED,
      perMinute: limited ? settings.runsPerMinute : 0,
    };
  }

  return async (request) => {
    const runId = runIdOf(request.key);
    try {
      const submission = await admit(request, runId);
      log.info({ runId, requester: request.requester.id }, `request ${submission.outcome}`);
      return submission;
    } catch (err) {
      if (!(err instanceof JumpseatError)) {
        log.warn({ err, runId }, "could not queue a request");
        const message = "Jumpseat cannot reach its queue (Redis) just now. Try again in a minute.";
        return { outcome: "refused", code: "unavailable", message };
      }
      if (!(await store.isFirst(`refusal:${runId}`).catch(() => true))) return { outcome: "ignored" };
      log.info({ runId, requester: request.requester.id, code: err.code }, "request refused");
      return { outcome: "refused", code: err.code, message: err.message };
    }
  };
}

/** The id comes from the event, so a repeated event finds its run already there. It is short enough to type. */
function runIdOf(key: string): string {
  return createHash("sha256").update(key).digest().readBigUInt64BE().toString(36).padStart(13, "0");
}
