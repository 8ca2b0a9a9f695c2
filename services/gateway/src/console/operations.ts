import { JumpseatError } from "@jumpseat/core";
import type { Operations } from "./types.ts";
import type { FastifyPluginCallbackZod } from "fastify-type-provider-zod";
import { viewerOf, type WebOptions } from "../api/viewer.ts";
import { personOf, summaryOf } from "./runs.ts";

const USAGE_DAYS = 7;
const MAX_USERS = 10;
const MAX_DEAD_LETTERS = 50;
const MAX_AUDIT_ENTRIES = 500;

/** The data of the console's Operations and Audit log pages. Administrators only. */
export const operationRoutes: FastifyPluginCallbackZod<WebOptions> = (api, { store }, done) => {
  api.addHook("onRequest", (request, _, next) => {
    next(viewerOf(request).admin ? undefined : new JumpseatError("forbidden", "This page is for administrators."));
  });

  /** Lists the heaviest users. Usage is stored by requester id only, so each name comes from that user's latest run. */
  async function usage(): Promise<Operations["usage"]> {
    const named = (await store.usage.ranking(USAGE_DAYS))
      .slice(0, MAX_USERS)
      .map(async ({ requester: id, ...spent }) => {
        const [latest] = await store.runs.list({ requester: id, limit: 1 });
        return { ...spent, requester: latest ? personOf(latest.order.request.requester) : { id, name: id } };
      });
    return Promise.all(named);
  }

  api.get("/console/operations", async (): Promise<Operations> => ({
    queues: await store.queues.depths(),
    workers: await store.workers.list(),
    setAside: (await store.runs.listDeadLetters(MAX_DEAD_LETTERS)).map(summaryOf),
    hours: await store.history.lastDay(),
    usage: await usage(),
  }));
  api.get("/console/audit", () => store.audit.list(MAX_AUDIT_ENTRIES));
  done();
};
