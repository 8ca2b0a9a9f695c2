import type { Settings } from "@jumpseat/config";
import type { Copilot } from "@jumpseat/copilot";
import {
  hasCode,
  hasEnded,
  matchesRepo,
  SECOND,
  type Audit,
  type Preferences,
  type KeyValueStore,
  type TaskContext,
} from "@jumpseat/core";
import { preferencesKey } from "@jumpseat/tasks";
import type { Attempt, Store } from "@jumpseat/store";
import { COMMANDS } from "@jumpseat/tasks";
import type { Workspaces } from "@jumpseat/workspace";
import { createBudget } from "./budget.ts";
import { createChildRuns } from "./child-runs.ts";
import { createAccessResolver } from "./identity.ts";
import { ownRuns, ownSchedules } from "./requester-scope.ts";

/** Lends `work` the context of one attempt, and removes what it has put on disk, however it ends. */
export type WithTaskContext = <T>(
  attempt: Attempt,
  run: Pick<TaskContext, "askedAt" | "emit" | "signal" | "log" | "inbox" | "chat">,
  work: (context: TaskContext) => Promise<T>,
) => Promise<T>;

export function taskContextProvider(
  settings: Settings,
  store: Store,
  copilot: Copilot,
  workspaces: Workspaces,
): WithTaskContext {
  const { limits, budgets, defaultRepo } = settings;
  const identify = createAccessResolver(settings, store.kv);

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
    const budget = createBudget(actor, budgets, store.usage, log);
    const chosen = await store.kv.get(preferencesKey(actor.id));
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
    const templateScope = {
      id: head,
      isOver: async () => hasEnded((await store.runs.entry(head))?.status ?? "stopped"),
    };
    const { folder } = order.request;
    const workspace = workspaces.open({
      gitToken,
      pushToken,
      templateScope,
      ownsTemplateScope: !order.parent,
      folder,
      signal,
    });
    try {
      return await work({
        ...order,
        ...run,
        github,
        account,
        workspace,
        audit,
        agent: copilot.agent({ ...run, ...model, preferences, mcpServers, budget, limits: turnLimits }),
        childRuns: createChildRuns(store, attempt, signal),
        runs: ownRuns(store, order, settings),
        schedules: ownSchedules(store, order, settings),
        dailyUsage: budget.dailyUsage,
        kv: fenced(store.kv, fence),
        tasks: COMMANDS,
        settings: {
          serverUrl: settings.github.serverUrl,
          defaultRepo,
          listedRepos: settings.access.repos,
          repoCommandsOf: (repo) =>
            Object.entries(settings.repos).find(([glob]) => matchesRepo(repo, [glob]))?.[1] ?? {},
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

function fenced(kv: KeyValueStore, fence: () => Promise<void>): KeyValueStore {
  return {
    ...kv,
    set: (storeKey, value) => fence().then(() => kv.set(storeKey, value)),
    delete: (storeKey) => fence().then(() => kv.delete(storeKey)),
  };
}
