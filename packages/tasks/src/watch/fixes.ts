/** Starts a watch's fixes, each exactly once, and reads how they ended. A fix is a run of its own. */
import { formatRef, hasEnded, inlineCode, RETENTION_MS, type StoreKey, type TaskContext } from "@jumpseat/core";
import { z } from "zod";
import type { FixState } from "./decide.ts";
import { namesOf } from "./messages.ts";
import type { Problem } from "./problems.ts";
import type { WatchState } from "./state.ts";

type DecidedFix = Pick<WatchState, "memory" | "fix">;

const fixDataSchema = z.object({ pushed: z.boolean(), outcome: z.string() });

/** `retry` starts a watch again under the same run id, so the time of its start is part of the name. */
const nameOf = ({ memory }: WatchState, number: number): string => `${memory.startedAt}:${number}`;

const decidedFixKey = (runId: string, name: string): StoreKey<DecidedFix> => ({
  key: `watch-fix:${runId}:${name}`,
  ttlMs: RETENTION_MS,
});

/**
 * A run's state is stored only when its attempt ends. If the worker is killed after starting a fix, the next attempt
 * may find the problem gone, and would never count that fix's push. So the decision is stored before the start.
 */
export function saveDecidedFix({ kv, id }: Pick<TaskContext, "kv" | "id">, state: WatchState): Promise<void> {
  const { memory, fix } = state;
  return kv.set(decidedFixKey(id, nameOf(state, memory.fixes)), { memory, fix });
}

/** The fix that an interrupted attempt decided on, if there is one. */
export function findDecidedFix(
  { kv, id }: Pick<TaskContext, "kv" | "id">,
  state: WatchState,
): Promise<DecidedFix | undefined> {
  return kv.get(decidedFixKey(id, nameOf(state, state.memory.fixes + 1)));
}

/** Starts the watch's latest fix, unless an earlier attempt has, and returns its run's id. */
export function startFix(
  { commands, command }: Pick<TaskContext, "commands" | "command">,
  state: WatchState,
  problems: Problem[],
): Promise<string> {
  const { yes, model, private: isPrivate } = command.options;
  const words = ["fix", formatRef(state.pull), yes && "--yes", model && `--model ${model}`, isPrivate && "--private"];
  const only = {
    checks: namesOf(problems, "check"),
    comments: problems.some(({ kind }) => kind === "review"),
    conflict: problems.some(({ kind }) => kind === "conflict"),
  };
  return commands.start(words.filter(Boolean).join(" "), nameOf(state, state.memory.fixes), { only });
}

export interface FixReport {
  /** `ended` if it does not say whether it pushed, as when it was stopped. */
  state: FixState | "ended";
  /** Its run's id, if it waits for a person's answer. */
  asking?: string;
  /** Set if it failed in a way that every later fix would too. */
  refusal?: string;
}

export async function readFix({ runs }: Pick<TaskContext, "runs">, { fix, pull }: WatchState): Promise<FixReport> {
  if (!fix) return { state: "none" };
  if (!fix.runId) return { state: "working" };
  const run = await runs.find(fix.runId);
  if (run?.status === "waiting") return { state: "working", asking: fix.runId };
  if (run && !hasEnded(run.status)) return { state: "working" };
  const { data } = fixDataSchema.safeParse(run?.view.data);
  const state = data ? (data.pushed ? "pushed" : "pushed nothing") : "ended";
  if (data?.outcome === "needs_consent")
    return { state, refusal: `${inlineCode(`watch ${formatRef(pull)} --yes`)} allows pushes to its branch.` };
  return { state, refusal: run?.view.error?.code === "forbidden" ? run.view.error.message : undefined };
}

/** A fix that does not say whether it pushed is taken to have, if the head has moved since it began. */
export function fixStateOf({ state }: FixReport, { fix }: WatchState, head: string): FixState {
  if (state !== "ended") return state;
  return head === fix?.commit ? "pushed nothing" : "pushed";
}
