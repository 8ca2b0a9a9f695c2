import {
  acknowledgementOf,
  count,
  DAY,
  JumpseatError,
  toUserError,
  type RunInput,
  type TaskResult,
} from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { describeLintScope } from "../lint/index.ts";
import { describeOverlaps } from "../overlap/overlaps.ts";
import { buildTargetOf, saveProgress, type FleetProgress } from "../progress.ts";
import { canAskRequester } from "../questions/ask-user.ts";
import { handleAnswer } from "../questions/handle-answer.ts";
import { executePlan, type ExecutionPorts } from "../schedule/execute-plan.ts";
import type { WaitingState } from "../types.ts";
import { describePlan, withoutPrompts } from "./describe-plan.ts";
import { reportModels } from "./models.ts";
import { readResponse } from "./read-response.ts";

const CANCELLED = new JumpseatError("stopped", "Cancelled, with nothing changed. `--yes` runs a plan without asking.");
const EXPIRED = new JumpseatError("timeout", "The plan waited a day for an answer. `retry` shows it again.");

/**
 * Shows the plan as reply number `reply`. An approved plan, or one given with `--yes`, then runs. With `--plan`, or
 * where nobody can answer, the run ends. Otherwise it waits up to a day for `handlePlanResponse`. `warning` is shown
 * this once.
 */
export async function presentPlan(
  context: ExecutionPorts,
  progress: FleetProgress,
  reply: number,
  warning?: string,
): Promise<TaskResult<WaitingState>> {
  const { command, request, emit } = context;
  const { origin, target, lint, notes } = progress;
  const plan = warning ? { ...progress.plan, remarks: [...progress.plan.remarks, warning] } : progress.plan;
  const models = reportModels(context, progress);
  const unverified = !buildTargetOf(context, progress).commands.verify;
  const text = paragraphs(
    describeOverlaps(progress),
    describePlan(lint ? withoutPrompts(plan) : plan),
    lint && describeLintScope(lint, notes),
    models.markdown,
    unverified && "⚠️ No `verify` is set or detected here, so the result will be unverified.",
  );
  const footerItems = [{ text: count(plan.tracks.length, "track") }, { text: `${origin.repo.name} ${target}` }];
  const data = {
    repo: origin.repo.name,
    plan,
    models: models.data,
    leftOut: lint?.exclusions,
    overlaps: progress.overlaps,
  };

  if (progress.approved || (command.options.yes && !command.options.plan)) {
    emit({ type: "reply", reply, text, footer: footerItems });
    return executePlan(context, { ...progress, approved: true }, reply + 1);
  }
  const canAnswer = !request.unattended && request.place?.platform !== "github";
  if (command.options.plan || !canAnswer) {
    emit({ type: "reply", reply, text, footer: [...footerItems, { text: "Only a plan. With --yes it runs." }] });
    return { data };
  }
  await saveProgress(context, progress);
  const buttons = [
    {
      label: progress.overlaps?.length && canAskRequester(request) ? "Run anyway" : "Run",
      action: `run:${reply}`,
      tone: "primary" as const,
    },
    { label: "Cancel", action: `cancel:${reply}` },
  ];
  emit({
    type: "reply",
    reply,
    text,
    buttons,
    footer: [
      ...footerItems,
      { text: lint ? "Reply to leave out a rule or a folder, or to add a note." : "Reply to revise it." },
    ],
  });
  return { status: "waiting", data, state: { reply }, alarmMs: DAY };
}

/**
 * Handles the response to a plan: approval, cancellation, expiry, or a reply that asks for changes. For such a reply,
 * `revise` produces the new plan, which is presented in turn. If the plan is already running and an agent has asked a
 * question, the response is its answer.
 */
export async function handlePlanResponse(
  context: ExecutionPorts,
  progress: FleetProgress,
  state: WaitingState,
  input: RunInput,
  revise: (revision: string) => Promise<FleetProgress>,
): Promise<TaskResult<WaitingState>> {
  if (state.asking) return handleAnswer(context, progress, state, input);
  const { emit } = context;
  const { reply } = state;
  const { decision, message } = readResponse(input, reply);
  if (decision === "expired") throw EXPIRED;
  if (decision === "cancelled") throw CANCELLED;
  if (decision === "approved") {
    emit({ type: "reply", reply, buttons: [] });
    return presentPlan(context, { ...progress, approved: true }, reply);
  }
  if (acknowledgementOf(message)) {
    await context.chat?.postEphemeral("The plan is still waiting. Press Run, or reply “yes”.");
    return presentPlan(context, progress, reply);
  }
  // The button belonged to an earlier version of the plan, so show the current one again.
  if (!message) return presentPlan(context, progress, reply);

  emit({ type: "stoppable" });
  emit({ type: "reply", reply, buttons: [], footer: [] });
  const revised = await revise(message).catch((error: unknown) => {
    context.signal.throwIfAborted();
    return toUserError(error);
  });
  if (revised instanceof Error)
    return presentPlan(context, progress, reply + 1, `⚠️ The plan is unchanged. ${revised.message}`);
  emit({ type: "reply", reply, text: "_This plan was revised below._" });
  return presentPlan(context, revised, reply + 1);
}
