import type { Settings } from "@jumpseat/config";
import {
  isAdmin,
  JumpseatError,
  MINUTE,
  rateLimited,
  type RunSpec,
  type OwnRuns,
  type RunEntry,
  type Schedules,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";

/** The runs that the requester of `order` may see. Tasks take ids only from `list` and `find`. */
export function ownRuns({ runs }: Store, order: RunSpec, { access, runsPerMinute }: Settings): OwnRuns {
  const { requester, place } = order.request;
  // An answer on GitHub is public, so it may not name a run in another repository.
  const mayName = ({ order: { request } }: RunEntry): boolean =>
    place?.platform !== "github" || request.place?.channel === place.channel;
  return {
    list: async (limit) => (await runs.list({ requester: requester.id, limit })).filter(mayName),
    async find(id) {
      const run = await runs.read(id);
      return run && mayName(run) && (run.order.request.requester.id === requester.id || isAdmin(requester, access))
        ? run
        : undefined;
    },
    stop: (id) => runs.stop(id),
    async sendMessage(id, text) {
      await runs.send(id, order.id, { type: "message", runId: "", text });
    },
    erase: (id) => runs.erase(id),
    async retry(id) {
      const rate = requester.kind === "person" ? { runs: runsPerMinute, perMs: MINUTE } : undefined;
      const sent = await runs.send(id, order.id, { type: "retry" }, { requester: requester.id, rate });
      if (sent.outcome === "limited") throw rateLimited(sent.rate, sent.waitMs);
      if (sent.outcome === "closed") throw new JumpseatError("usage", "That run is at work already. `tasks` shows it.");
    },
  };
}

export function ownSchedules(
  { schedules }: Store,
  { request: { requester } }: RunSpec,
  { access }: Settings,
): Schedules {
  return {
    list: async () =>
      (await schedules.list()).filter(
        ({ request }) => request.requester.id === requester.id || isAdmin(requester, access),
      ),
    add: (schedule) => schedules.add(schedule),
    remove: (id) => schedules.remove(id),
  };
}
