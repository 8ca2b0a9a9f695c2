import { count, DAY, explain, JumpseatError, type Input, type Outcome, type TaskContext } from "@jumpseat/core";
import { paragraphs } from "../shared/prompt.ts";
import { launch } from "./launch.ts";
import { describePlan } from "./plan/show.ts";
import { save, siteOf, type Progress } from "./progress.ts";

/** Where a resting fleet stands in its thread. */
export interface Standing {
  /** The index of its last reply. */
  reply: number;
}

const YES = /^(?:yes|y|ok(?:ay)?|run(?: it)?|go(?: ahead)?|lgtm|approved?)[.!]?$/i;
const NO = /^(?:no|cancel|never ?mind)[.!]?$/i;
const CANCELLED = new JumpseatError("stopped", "Cancelled, with nothing changed. `--yes` runs a plan without asking.");
const EXPIRED = new JumpseatError("timeout", "The plan waited a day for an answer. `retry` shows it again.");

/** Shows the plan as `reply`, and runs it if it needs no approval. */
export async function present(context: TaskContext, progress: Progress, reply: number): Promise<Outcome<Standing>> {
  const { command, request, emit } = context;
  const { plan, origin, target } = progress;
  const unverified = !siteOf(context, progress).recipe.verify;
  const text = paragraphs(
    describePlan(plan),
    unverified && "⚠️ No `verify` is set here, so the result will be unverified.",
  );
  const facts = [{ text: count(plan.tracks.length, "track") }, { text: `${origin.repo.name} ${target}` }];
  const data = { repo: origin.repo.name, plan };

  if (progress.approved || (command.options.yes && !command.options.plan)) {
    emit({ type: "reply", reply, text, footer: facts });
    return { ...(await launch(context, { ...progress, approved: true }, reply + 1)), state: undefined };
  }
  const canAnswer = !request.unattended && request.place?.platform !== "github";
  if (command.options.plan || !canAnswer) {
    emit({ type: "reply", reply, text, footer: [...facts, { text: "Only a plan. With --yes it runs." }] });
    return { data };
  }
  await save(context, progress);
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
export async function decide(
  context: TaskContext,
  progress: Progress,
  { reply }: Standing,
  input: Input,
  revise: (revision: string) => Promise<Progress>,
): Promise<Outcome<Standing>> {
  const { emit } = context;
  const said = input.type === "message" ? input.text.trim() : "";
  const pressed = input.type === "press" ? input.action : "";
  if (input.type === "alarm") throw EXPIRED;
  if (pressed === `cancel:${reply}` || NO.test(said)) throw CANCELLED;
  if (pressed === `run:${reply}` || YES.test(said)) {
    emit({ type: "reply", reply, buttons: [] });
    return present(context, { ...progress, approved: true }, reply);
  }
  // It was a button of an earlier plan.
  if (!said) return present(context, progress, reply);

  emit({ type: "stoppable" });
  emit({ type: "reply", reply, buttons: [], footer: [] });
  const revised = await revise(said).catch((error: unknown) => {
    context.signal.throwIfAborted();
    return explain(error);
  });
  if (revised instanceof Error) {
    const remarks = [`⚠️ The plan is unchanged. ${revised.message}`];
    return present(context, { ...progress, plan: { ...progress.plan, remarks } }, reply + 1);
  }
  emit({ type: "reply", reply, text: "_This plan was revised below._" });
  return present(context, revised, reply + 1);
}
