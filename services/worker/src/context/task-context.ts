import type { Settings } from "@jumpseat/config";
import { createSessionTransfer, type Copilot } from "@jumpseat/copilot";
import {
  DAY,
  hasCode,
  hasEnded,
  isAdmin,
  matchesRepo,
  SECOND,
  type Audit,
  type CommandIntake,
  type Preferences,
  type KeyValueStore,
  type TaskContext,
} from "@jumpseat/core";
import type { Attempt, Store } from "@jumpseat/store";
import { COMMANDS, preferencesKey, storedHosts } from "@jumpseat/tasks";
import type { Workspaces } from "@jumpseat/workspace";
import { createBudget } from "./budget.ts";
import { createChildRuns } from "./child-runs.ts";
import { createCommands } from "./commands.ts";
import { createAccessResolver } from "./identity.ts";
import { privateValuesOf } from "./private-values.ts";
import { ownRuns, ownSchedules, ownWatches } from "./requester-scope.ts";

/**
 * Builds the `TaskContext` for one attempt and calls `work` with it. Its checkouts are removed afterwards, even on
 * failure.
 */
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
  intake: CommandIntake,
): WithTaskContext {
  const { limits, budgets, defaultRepo } = settings;
  const resolveAccess = createAccessResolver(settings, store.kv);

  return async (attempt, run, work) => {
    const { spec, received } = attempt.claim;
    const { signal, log } = run;
    // Work triggered by a button uses the permissions and the budget of the person who pressed it.
    const actor = received?.input.type === "press" ? received.input.by : spec.request.requester;
    const fence = (): Promise<void> => attempt.check();
    const audit: Audit = async (entry) => {
      log.info({ audit: entry.kind, who: actor.id }, entry.what);
      await store.audit.add({ ...entry, who: actor.id, runId: spec.id });
    };
    const { github, account, gitToken, pushToken, ...model } = resolveAccess(actor, spec.request.place, {
      signal,
      audit,
      log,
      fence,
    });
    const budget = createBudget(actor, budgets, store.usage, log);
    const savedPreferences = await store.kv.get(preferencesKey(actor.id));
    const requestedModel = spec.command.options.model;
    // Naming a model in the command drops the saved reasoning effort, which that model may not support.
    const preferences: Preferences = {
      model: settings.copilot.model,
      ...savedPreferences,
      ...(requestedModel && { model: requestedModel, effort: undefined }),
    };
    // No MCP servers for GitHub comments. They have their own credentials, so what they read cannot be confined to the
    // comment's repository.
    const mcpServers = spec.request.place?.platform === "github" ? {} : settings.mcpServers;
    const turnLimits = { stallMs: limits.stallSeconds * SECOND, turnMs: limits.turnSeconds * SECOND };
    const rootRunId = spec.parent ?? spec.id;
    const templateScope = {
      id: rootRunId,
      isOver: async () => hasEnded((await store.runs.entry(rootRunId))?.status ?? "stopped"),
    };
    const { folder } = spec.request;
    const workspace = workspaces.open({
      gitToken,
      pushToken,
      templateScope,
      ownsTemplateScope: !spec.parent,
      hostsOf: (repo) => storedHosts(store.kv, rootRunId, repo, signal),
      folder,
      signal,
    });
    try {
      return await work({
        ...spec,
        ...run,
        github,
        account,
        workspace,
        audit,
        agent: copilot.agent({ ...run, ...model, preferences, mcpServers, budget, limits: turnLimits }),
        sessionTransfer: createSessionTransfer(spec, () => privateValuesOf(settings)),
        childRuns: createChildRuns(store, attempt, signal),
        commands: createCommands(spec, {
          ...run,
          intake,
          runs: store.runs,
          fence,
          turnMs: turnLimits.turnMs,
          input: received?.input,
        }),
        runs: ownRuns(store, spec, settings),
        schedules: ownSchedules(store, spec, settings),
        watches: ownWatches(store, spec),
        dailyUsage: budget.dailyUsage,
        kv: withFencing(store.kv, fence),
        tasks: COMMANDS,
        settings: {
          serverUrl: settings.github.serverUrl,
          defaultRepo,
          listedRepos: settings.access.repos,
          isAdmin: isAdmin(actor, settings.access),
          repoCommandsOf: (repo) =>
            Object.entries(settings.repos).find(([glob]) => matchesRepo(repo, [glob]))?.[1] ?? {},
          retentionMs: settings.retention.days * DAY,
          fleet: { limitMs: limits.fleetSeconds * SECOND, tracksAtOnce: limits.tracksAtOnce },
          fleetModels: savedPreferences?.model ? undefined : settings.fleetModels,
          hasRegistries: !settings.sandboxed || settings.sandbox.network !== "off",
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

/** Wraps the store so that `set` and `delete` throw if the attempt is superseded. */
function withFencing(kv: KeyValueStore, fence: () => Promise<void>): KeyValueStore {
  return {
    ...kv,
    set: (storeKey, value) => fence().then(() => kv.set(storeKey, value)),
    delete: (storeKey) => fence().then(() => kv.delete(storeKey)),
  };
}
