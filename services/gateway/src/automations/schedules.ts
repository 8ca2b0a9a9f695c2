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

const CONFIG_ID_PREFIX = "file-";

/** Makes the stored schedules match jumpseat.yml, and submits their ticks and those of the schedules made in chat. */
export function startSchedules(
  settings: Settings,
  { schedules }: Store,
  requestService: RequestService,
  log: Log,
): () => Promise<void> {
  const wanted = settings.schedules.map(({ cron, timezone, run, to }): Schedule => ({
    id: CONFIG_ID_PREFIX + idOf(cron, timezone, run, to),
    cron,
    timezone: readTimeZone(timezone),
    request: { requester: { id: "schedule", kind: "operator", name: "a schedule" }, text: run, place: placeNamed(to) },
  }));

  async function sync(): Promise<void> {
    const dropped = (await schedules.list()).filter(
      ({ id }) => id.startsWith(CONFIG_ID_PREFIX) && !wanted.some((each) => each.id === id),
    );
    for (const { id } of dropped) await schedules.remove(id);
    for (const schedule of wanted) await schedules.add(schedule);
  }
  sync().catch((err: unknown) => log.error({ err }, "could not store the schedules"));

  const { drain } = schedules.consume(async ({ id, request }, tick) => {
    const submission = await requestService.submit({ ...request, key: `schedule:${tick}`, unattended: true });
    if (submission.outcome !== "refused") return;
    if (submission.code === "unavailable") throw new Error(submission.message);
    log.error({ schedule: id, reason: submission.message }, "a schedule's command was refused");
  });
  // Closing hangs while Redis is away. A tick that is cut short is handled again.
  return () => withTimeout(1000, drain()).catch(() => undefined);
}
