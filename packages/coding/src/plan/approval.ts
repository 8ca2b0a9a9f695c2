import {
  count,
  DAY,
  toUserError,
  JumpseatError,
  type RunInput,
  type TaskResult,
  type TaskContext,
} from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { executePlan } from "../schedule/execute-plan.ts";
import { describePlan } from "./describe-plan.ts";
import { saveProgress, buildTargetOf, type FleetProgress } from "../progress.ts";

/** Where a resting fleet stands in its thread. */
export interface ApprovalState {
  /** The index of its last reply. */
  reply: number;
}

const YES = /^(?:yes|y|ok(?:ay)?|run(?: it)?|go(?: ahead)?|lgtm|approved?)[.!]?$/i;
const NO = /^(?:no|cancel|never ?mind)[.!]?$/i;
const CANCELLED = new JumpseatError("stopped", "Cancelled, with nothing changed. `--yes` runs a plan without asking.");
const EXPIRED = new JumpseatError("timeout", "The plan waited a day for an answer. `retry` shows it again.");

/** Shows the plan as `reply`, and runs it if it needs no approval. */
export async function presentPlan(
  context: TaskContext,
  progress: FleetProgress,
  reply: number,
): Promise<TaskResult<ApprovalState>> {
  const { command, request, emit } = context;
  const { plan, origin, target } = progress;
  const unverified = !buildTargetOf(context, progress).recipe.verify;
  const text = paragraphs(
    describePlan(plan),
    unverified && "⚠️ No `verify` is set here, so the result will be unverified.",
  );
  const facts = [{ text: count(plan.tracks.length, "track") }, { text: `${origin.repo.name} ${target}` }];
  const data = { repo: origin.repo.name, plan };

  if (progress.approved || (command.options.yes && !command.options.plan)) {
    emit({ type: "reply", reply, text, footer: facts });
    return { ...(await executePlan(context, { ...progress, approved: true }, reply + 1)), state: undefined };
  }
  const canAnswer = !request.unattended && request.place?.platform !== "github";
  if (command.options.plan || !canAnswer) {
    emit({ type: "reply", reply, text, footer: [...facts, { text: "Only a plan. With --yes it runs." }] });
    return { data };
  }
  await saveProgress(context, progress);
  const buttons = [
    { label: "Run", action: `run:${reply}`, tone: "primary" as const },
    { label: "Cancel", action: `cancel:${reply}` },
  ];
  emit({
    type: "reply",
    reply,
    text,
    buttons,
    footer: progress.lint ? facts : [...facts, { text: "Reply to revise it." }],
  });
  return { status: "waiting", data, state: { reply }, alarmMs: DAY };
}

/** Takes the answer to a plan. `revise` gives the plan that a reply asks for. */
export async function handlePlanResponse(
  context: TaskContext,
  progress: FleetProgress,
  { reply }: ApprovalState,
  input: RunInput,
  revise: (revision: string) => Promise<FleetProgress>,
): Promise<TaskResult<ApprovalState>> {
  const { emit } = context;
  const said = input.type === "message" ? input.text.trim() : "";
  const pressed = input.type === "press" ? input.action : "";
  if (input.type === "alarm") throw EXPIRED;
  if (pressed === `cancel:${reply}` || NO.test(said)) throw CANCELLED;
  if (pressed === `run:${reply}` || YES.test(said)) {
    emit({ type: "reply", reply, buttons: [] });
    return presentPlan(context, { ...progress, approved: true }, reply);
  }
  // It was a button of an earlier plan.
  if (!said) return presentPlan(context, progress, reply);

  emit({ type: "stoppable" });
  emit({ type: "reply", reply, buttons: [], footer: [] });
  const revised = await revise(said).catch((error: unknown) => {
    context.signal.throwIfAborted();
    return toUserError(error);
  });
  if (revised instanceof Error) {
    const remarks = [`⚠️ The plan is unchanged. ${revised.message}`];
    return presentPlan(context, { ...progress, plan: { ...progress.plan, remarks } }, reply + 1);
  }
  emit({ type: "reply", reply, text: "_This plan was revised below._" });
  return presentPlan(context, revised, reply + 1);
}
