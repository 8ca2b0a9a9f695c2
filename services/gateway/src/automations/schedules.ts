import type { Settings } from "@jumpseat/config";
import {
  idOf,
  placeNamed,
  readTimeZone,
  withTimeout,
  type RequestService,
  type Log,
  type Schedule,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";

/** Marks the ids of schedules from jumpseat.yml, as opposed to those created in chat. */
const CONFIG_ID_PREFIX = "file-";

/**
 * Syncs the stored schedules with jumpseat.yml, then submits a request whenever any schedule fires, including those
 * created in chat. Returns a function that stops it.
 */
export function startSchedules(
  settings: Settings,
  { schedules }: Store,
  requestService: RequestService,
  log: Log,
): () => Promise<void> {
  const configured = settings.schedules.map(({ cron, timezone, run, to }): Schedule => ({
    id: CONFIG_ID_PREFIX + idOf(cron, timezone, run, to),
    cron,
    timezone: readTimeZone(timezone),
    request: { requester: { id: "schedule", kind: "operator", name: "a schedule" }, text: run, place: placeNamed(to) },
  }));

  async function sync(): Promise<void> {
    const removed = (await schedules.list()).filter(
      ({ id }) => id.startsWith(CONFIG_ID_PREFIX) && !configured.some((each) => each.id === id),
    );
    for (const { id } of removed) await schedules.remove(id);
    for (const schedule of configured) await schedules.add(schedule);
  }
  sync().catch((err: unknown) => log.error({ err }, "could not store the schedules"));

  const { drain } = schedules.consume(async ({ id, request }, tickId) => {
    // A tick is one firing of a schedule. Its id is the request's key, so a tick delivered twice starts one run.
    const submission = await requestService.submit({ ...request, key: `schedule:${tickId}`, unattended: true });
    if (submission.outcome !== "refused") return;
    if (submission.code === "unavailable") throw new Error(submission.message);
    log.error({ schedule: id, reason: submission.message }, "a schedule's command was refused");
  });
  // Draining hangs while Redis is unreachable, hence the timeout. An interrupted tick is delivered again.
  return () => withTimeout(1000, drain()).catch(() => undefined);
}
