import type { Settings } from "@jumpseat/config";
import { isAdmin, JumpseatError, rateLimited, type Order, type OwnRuns } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";

/** The runs that the requester of `order` may see. Tasks take ids only from `list` and `find`. */
export function ownRuns({ runs }: Store, order: Order, { access, runsPerMinute }: Settings): OwnRuns {
  const { requester } = order.request;
  return {
    list: (limit) => runs.list({ requester: requester.id, limit }),
    async find(id) {
      const run = await runs.read(id);
      return run?.order.request.requester.id === requester.id || isAdmin(requester, access) ? run : undefined;
    },
    stop: (id) => runs.stop(id),
    erase: (id) => runs.erase(id),
    async retry(id) {
      const rate = { requester: requester.id, perMinute: requester.kind === "person" ? runsPerMinute : 0 };
      const sent = await runs.send(id, order.id, { type: "retry" }, rate);
      if (sent.outcome === "limited") throw rateLimited(runsPerMinute, sent.waitMs);
      if (sent.outcome === "closed") throw new JumpseatError("usage", "That run is at work already. `tasks` shows it.");
    },
  };
}
