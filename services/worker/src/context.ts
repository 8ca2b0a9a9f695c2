import type { Settings } from "@jumpseat/config";
import type { Copilot } from "@jumpseat/copilot";
import {
  hasCode,
  hasEnded,
  matchesRepo,
  preferencesOf,
  SECOND,
  type Audit,
  type Preferences,
  type Shelf,
  type TaskContext,
} from "@jumpseat/core";
import type { Attempt, Store } from "@jumpseat/store";
import { COMMANDS } from "@jumpseat/tasks";
import type { Workspaces } from "@jumpseat/workspace";
import { budgetOf } from "./budget.ts";
import { crewOf } from "./crew.ts";
import { createIdentities } from "./identity.ts";
import { ownRuns, ownSchedules } from "./own.ts";

/** Lends `work` the context of one attempt, and removes what it has put on disk, however it ends. */
export type ContextMaker = <T>(
  attempt: Attempt,
  run: Pick<TaskContext, "askedAt" | "emit" | "signal" | "log" | "inbox" | "chat">,
  work: (context: TaskContext) => Promise<T>,
) => Promise<T>;

export function contextMaker(settings: Settings, store: Store, copilot: Copilot, workspaces: Workspaces): ContextMaker {
  const { limits, budgets, defaultRepo } = settings;
  const identify = createIdentities(settings, store.shelf);

  return async (attempt, run, work) => {
    const { order, arrival } = attempt.claim;
    const { signal, log } = run;
    // What a press sets off is done with the rights, and at the cost, of the one who pressed.
    const actor = arrival?.input.type === "press" ? arrival.input.by : order.request.requester;
    const fence = (): Promise<void> => attempt.check();
    const audit: Audit = async (entry) => {
      log.info({ audit: entry.kind, who: actor.id }, entry.what);
      await store.audit.add({ ...entry, who: actor.id, runId: order.id });
    };
    const { github, account, gitToken, pushToken, ...model } = identify(actor, order.request.place, {
      signal,
      audit,
      log,
      fence,
    });
    const budget = budgetOf(actor, budgets, store.meter, log);
    const chosen = await store.shelf.get(preferencesOf(actor.id));
    const asked = order.command.options.model;
    // An effort was chosen for one model, and another may not take it.
    const preferences: Preferences = {
      model: settings.copilot.model,
      ...chosen,
      ...(asked && { model: asked, effort: undefined }),
    };
    // An MCP server has credentials of its own, so what it reads cannot be confined to the comment's repository.
    const mcpServers = order.request.place?.platform === "github" ? {} : settings.mcpServers;
    const turnLimits = { stallMs: limits.stallSeconds * SECOND, turnMs: limits.turnSeconds * SECOND };
    const head = order.parent ?? order.id;
    const family = { id: head, isOver: async () => hasEnded((await store.runs.entry(head))?.status ?? "stopped") };
    const { folder } = order.request;
    const workspace = workspaces.open({ gitToken, pushToken, family, heads: !order.parent, folder, signal });
    try {
      return await work({
        ...order,
        ...run,
        github,
        account,
        workspace,
        audit,
        agent: copilot.agent({ ...run, ...model, preferences, mcpServers, budget, limits: turnLimits }),
        crew: crewOf(store, attempt, signal),
        runs: ownRuns(store, order, settings),
        schedules: ownSchedules(store, order, settings),
        spending: budget.spending,
        shelf: fenced(store.shelf, fence),
        tasks: COMMANDS,
        settings: {
          serverUrl: settings.github.serverUrl,
          defaultRepo,
          listedRepos: settings.access.repos,
          recipeOf: (repo) => Object.entries(settings.repos).find(([glob]) => matchesRepo(repo, [glob]))?.[1] ?? {},
          fleet: { limitMs: limits.fleetSeconds * SECOND, tracksAtOnce: limits.tracksAtOnce },
          ...preferences,
        },
      });
    } catch (error) {
      if (hasCode(error, "forbidden", "over_budget")) await audit({ kind: "refusal", what: error.message });
      throw error;
    } finally {
      await workspace.close().catch((err: unknown) => log.warn({ err }, "could not remove a checkout"));
    }
  };
}

function fenced(shelf: Shelf, fence: () => Promise<void>): Shelf {
  return {
    ...shelf,
    set: (slot, value) => fence().then(() => shelf.set(slot, value)),
    delete: (slot) => fence().then(() => shelf.delete(slot)),
  };
}
