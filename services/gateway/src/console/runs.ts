import { STATUSES } from "@jumpseat/core";
import type { Requester, RunEntry } from "@jumpseat/core";
import type { CommandHint, Person, RunDetail, RunSummary } from "./types.ts";
import type { RunStore } from "@jumpseat/store";
import { COMMANDS } from "@jumpseat/tasks";
import type { FastifyPluginCallbackZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { runId } from "../api/schemas.ts";
import { viewerOf, requireVisibleRun, type WebOptions } from "../api/viewer.ts";

/** Runs are stored encrypted, so filtering must decrypt each one. This caps how many recent runs are searched. */
const MAX_RUNS_SEARCHED = 2000;
const PAGE_SIZE = 100;
const EARLIER_TURNS = 10;

const filters = z.object({
  status: z.enum(STATUSES).optional(),
  command: z.string().optional(),
  search: z.string().toLowerCase().default(""),
  limit: z.coerce.number().int().min(1).max(500).default(50),
});

export function personOf({ id, name = id }: Requester): Person {
  return { id, name };
}

export function summaryOf({ order: { id, command, request, createdAt }, status }: RunEntry): RunSummary {
  const { text, requester, place } = request;
  return {
    id,
    command: command.name,
    text,
    status,
    requester: personOf(requester),
    platform: place?.platform,
    createdAt,
  };
}

/** The data of the console's run list, run page and command hints. */
export const runListRoutes: FastifyPluginCallbackZod<WebOptions> = (api, { store: { runs } }, done) => {
  const isUserCommand = ({ order }: RunEntry): boolean => COMMANDS.some(({ name }) => name === order.command.name);

  api.get("/console/runs", { schema: { querystring: filters } }, async (request): Promise<RunSummary[]> => {
    const { requester, admin } = viewerOf(request);
    const { status, command, search, limit } = request.query;
    const matches = (run: RunSummary): boolean =>
      (status ?? run.status) === run.status &&
      (command ?? run.command) === run.command &&
      [run.id, run.text, run.requester.id, run.requester.name].join(" ").toLowerCase().includes(search);
    const found: RunSummary[] = [];
    for (let offset = 0; offset < MAX_RUNS_SEARCHED && found.length < limit; offset += PAGE_SIZE) {
      const page = await runs.list({ requester: admin ? undefined : requester.id, offset, limit: PAGE_SIZE });
      if (page.length === 0) break;
      found.push(
        ...(await Promise.all(page.filter(isUserCommand).map((entry) => summaryWithLiveStatus(runs, entry)))).filter(
          matches,
        ),
      );
    }
    return found.slice(0, limit);
  });

  api.get("/console/runs/:id", { schema: { params: runId } }, async (request): Promise<RunDetail> => {
    const run = requireVisibleRun(request, await runs.entry(request.params.id));
    const { conversation, createdAt, command, parent, request: asked } = run.order;
    const recent = parent ? [] : await runs.list({ requester: asked.requester.id, limit: PAGE_SIZE });
    const earlier = recent.filter(({ order }) => order.conversation === conversation && order.createdAt < createdAt);
    return {
      ...summaryOf(run),
      conversation,
      earlier: earlier.slice(0, EARLIER_TURNS).reverse().map(summaryOf),
      sharedButtons: COMMANDS.some(({ name, sharedButtons }) => name === command.name && sharedButtons),
    };
  });

  api.get("/console/commands", (): CommandHint[] =>
    COMMANDS.flatMap(({ name, forms }) =>
      forms.map(([args, summary]) => ({ name, form: `${name} ${args}`.trim(), summary })),
    ),
  );
  done();
};

/**
 * Summarizes a run. An `ask` run that is waiting for the user's answer is stored as `running`, so its real status has
 * to be read from its events.
 */
async function summaryWithLiveStatus(runs: RunStore, entry: RunEntry): Promise<RunSummary> {
  const mayAsk = entry.status === "running" && entry.order.command.name === "ask";
  const view = mayAsk ? (await runs.read(entry.order.id))?.view : undefined;
  return summaryOf({ ...entry, status: view?.status ?? entry.status });
}
