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

/**
 * Gives a task access to the runs that its requester may see. Only `list`, `all` and `find` check permissions, so a task must
 * pass the other methods only ids that came from those.
 */
export function ownRuns({ runs }: Store, spec: RunSpec, { access, runsPerMinute }: Settings): OwnRuns {
  const { requester, place } = spec.request;
  // An answer on GitHub is public, so it must not reveal runs from outside that repository.
  const isVisibleHere = ({ order: { request } }: RunEntry): boolean =>
    place?.platform !== "github" || request.place?.channel === place.channel;
  return {
    list: async (limit) => (await runs.list({ requester: requester.id, limit })).filter(isVisibleHere),
    all: async () => (await runs.allOf(requester.id)).filter(isVisibleHere),
    async find(id) {
      const run = await runs.read(id);
      return run &&
        isVisibleHere(run) &&
        (run.order.request.requester.id === requester.id || isAdmin(requester, access))
        ? run
        : undefined;
    },
    stop: (id) => runs.stop(id),
    async sendMessage(id, text) {
      await runs.send(id, spec.id, { type: "message", runId: "", text });
    },
    erase: (id) => runs.erase(id),
    async retry(id) {
      const rate = requester.kind === "person" ? { runs: runsPerMinute, perMs: MINUTE } : undefined;
      const sent = await runs.send(id, spec.id, { type: "retry" }, { requester: requester.id, rate });
      if (sent.outcome === "limited") throw rateLimited(sent.rate, sent.waitMs);
      if (sent.outcome === "closed") throw new JumpseatError("usage", "That run is at work already. `tasks` shows it.");
    },
  };
}

/** Gives a task access to schedules. `list` returns only the requester's own, or all of them for an administrator. */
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
