import type { Settings } from "@jumpseat/config";
import {
  isAdmin,
  JumpseatError,
  MINUTE,
  rateLimited,
  type RunSpec,
  type OwnRuns,
  type Place,
  type RunEntry,
  type Schedules,
  type Watches,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";

/**
 * Gives a task access to the runs that its requester may see. Only `list`, `listWork`, `all` and `find` check
 * permissions, so a task must pass the other methods only ids that came from those.
 */
export function ownRuns({ runs }: Store, spec: RunSpec, { access, runsPerMinute }: Settings): OwnRuns {
  const { requester, place } = spec.request;
  const isVisibleHere = visibleFrom(place);
  return {
    list: async (limit) => (await runs.list({ requester: requester.id, limit })).filter(isVisibleHere),
    listWork: async (newest) => (await runs.listWork(requester.id, newest)).filter(isVisibleHere),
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

/** Gives a task access to the register of watches. */
export function ownWatches({ watches, runs, workers }: Store, { id, request: { requester, place } }: RunSpec): Watches {
  return {
    claim: (ref) => watches.claim(id, requester.id, ref),
    subscribe: (repo, commit, branch) => watches.subscribe(id, repo, commit, branch),
    runIdOf: (ref) => watches.ofPull(ref),
    async own() {
      const entries = await Promise.all((await watches.list(requester.id)).map((each) => runs.entry(each)));
      return entries.filter((entry) => entry !== undefined).filter(visibleFrom(place));
    },
    spend: (requests) => watches.spend(requests),
    hasOlderWorker: async () => (await workers.list()).some(({ lanes }) => !lanes),
  };
}

/** An answer on GitHub is public, so it must not reveal runs from outside that repository. */
function visibleFrom(place: Place | undefined): (run: RunEntry) => boolean {
  return ({ order: { request } }) => place?.platform !== "github" || request.place?.channel === place.channel;
}
