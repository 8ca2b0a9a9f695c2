/**
 * Drives a fix on a pull request. A round reads what is open there, gives it to one track, and ends in finish-round.ts.
 * Reading and working happen under the pull request's lock, so that two fixes never take up the same comment.
 */
import {
  acknowledgementOf,
  isRetryRequest,
  JumpseatError,
  takeOptions,
  type PullStatus,
  type RunInput,
  type TaskResult,
} from "@jumpseat/core";
import { footer, paragraphs } from "@jumpseat/toolkit";
import { withFollowUp } from "../plan/plan-fix.ts";
import { readResponse } from "../plan/read-response.ts";
import { saveProgress, type FleetProgress } from "../progress.ts";
import { handleAnswer } from "../questions/handle-answer.ts";
import { executePlan, type ExecutionPorts } from "../schedule/execute-plan.ts";
import type { WaitingState } from "../types.ts";
import { askForConsent, needsConsent } from "./consent.ts";
import { describeNothingToDo, hasTasks, idleData, roundTitle } from "./describe-round.ts";
import { refuseOtherPull } from "./find-pull.ts";
import { readHistory, withPullLock } from "./history.ts";
import { mentionsFeedback, parseRequest } from "./parse-request.ts";
import { describeFeedback, feedbackKey, roundObjective } from "./prompt.ts";
import { readFeedback, toRound, type Feedback } from "./read-feedback.ts";
import { readPushablePull } from "./refusals.ts";
import type { PullFix, PullRound } from "./types.ts";

const CANCELLED = new JumpseatError("stopped", "Cancelled, with nothing changed. `--yes` pushes without asking.");
const EXPIRED = new JumpseatError("timeout", "There was no answer for a day, so nothing was done. `retry` asks again.");

type PullProgress = FleetProgress & { pullFix: PullFix };
type Result = TaskResult<WaitingState>;

export function isPullFix(progress: FleetProgress): progress is PullProgress {
  return progress.pullFix !== undefined;
}

/** Carries out the latest request, or continues a round that a crash or an error has interrupted. */
export function runRound(context: ExecutionPorts, progress: PullProgress, reply: number): Promise<Result> {
  const { ref, round } = progress.pullFix;
  const isUnderWay = round !== undefined && (round.askedAt === context.askedAt || !round.isFinished);
  context.emit({ type: "stoppable" });
  return withPullLock(context, ref, async () => {
    if (isUnderWay) return executePlan(context, progress, reply);
    const found = await readRound(context, progress);
    if (found.hasWork) return startRound(context, progress, found, reply);
    // This keeps the run open, for a reply that says what to change.
    await saveProgress(context, progress);
    return reportNothingToDo(context, found, reply);
  });
}

/**
 * Carries out a follow-up to any fix that has a pull request. For a fix that opened its own, the pull request is read
 * only if the follow-up speaks of its comments, checks or conflicts.
 */
export async function followUp(
  context: ExecutionPorts,
  progress: FleetProgress,
  text: string,
  reply: number,
): Promise<Result> {
  const { askedAt } = context;
  const { pull, pullFix, origin } = progress;
  const plainly = (): Promise<Result> =>
    executePlan(context, { ...withFollowUp(progress, text, askedAt), pullFix: undefined, wantsMerge: false }, reply);
  // An earlier attempt at this run has already started the round.
  if (progress.followedUpAt === askedAt) return isPullFix(progress) ? runRound(context, progress, reply) : plainly();
  if (pullFix && isRetryRequest(text)) return runRound(context, { ...progress, pullFix }, reply);
  if (!pull) return plainly();
  const ref = { repo: origin.repo.name, number: pull.number };
  await refuseOtherPull(context, text, ref);
  if (!origin.isPullHead && !mentionsFeedback(text)) return plainly();

  const request = parseRequest(text);
  const approved = progress.approved || hasYesOption(text);
  const next = { ...progress, approved, pullFix: { ref, request } };
  if (origin.isPullHead) return runRound(context, next, reply);
  return withPullLock(context, ref, async () => {
    const found = await readRound(context, next);
    const { round } = found;
    // With none on the pull request, "the comments" may be those in the code or in the chat.
    const isAboutCode = request.words !== "" || request.scope?.comments;
    if (!hasTasks(round) && !round.wantsMerge && isAboutCode) return plainly();
    return found.hasWork ? startRound(context, next, found, reply) : reportNothingToDo(context, found, reply);
  });
}

/** Handles the input for a fix that waits: for consent to push, or for the answer to its agent's question. */
export async function handlePullResponse(
  context: ExecutionPorts,
  progress: PullProgress,
  state: WaitingState,
  input: RunInput,
): Promise<Result> {
  const { pullFix } = progress;
  if (state.asking) return withPullLock(context, pullFix.ref, () => handleAnswer(context, progress, state, input));
  const { reply } = state;
  const { decision, message } = readResponse(input, reply);
  if (decision === "expired") throw EXPIRED;
  if (decision === "cancelled") throw CANCELLED;
  if (decision === "approved") {
    context.emit({ type: "reply", reply, buttons: [], footer: [] });
    return runRound(context, { ...progress, approved: true }, reply + 1);
  }
  if (!message || acknowledgementOf(message)) {
    if (message) await context.chat?.postEphemeral("I am still waiting. Press “Push to it”, or reply “yes”.");
    return runRound(context, progress, reply);
  }
  context.emit({ type: "reply", reply, buttons: [], footer: [] });
  // Any other reply adds to the request, which is then asked about again.
  const { words, scope, wantsMerge } = parseRequest(message);
  const earlier = pullFix.request;
  const request = {
    words: earlier.words.endsWith(words) ? earlier.words : paragraphs(earlier.words, words),
    scope: scope ?? earlier.scope,
    wantsMerge: wantsMerge === true || earlier.wantsMerge,
  };
  return runRound(
    context,
    { ...progress, approved: hasYesOption(message), pullFix: { ...pullFix, request } },
    reply + 1,
  );
}

function hasYesOption(text: string): boolean {
  return takeOptions(text, "prose").options.yes === true;
}

interface FoundRound {
  pull: PullStatus;
  feedback: Feedback;
  round: PullRound;
  hasWork: boolean;
  mustAsk: boolean;
}

async function readRound(context: ExecutionPorts, { pullFix, approved }: PullProgress): Promise<FoundRound> {
  const { ref, request } = pullFix;
  const [pull, history] = await Promise.all([readPushablePull(context, ref), readHistory(context, ref)]);
  const feedback = await readFeedback(context, pull, history, request);
  const round = toRound(feedback, context.askedAt);
  const hasWork = request.words !== "" || hasTasks(round) || round.wantsMerge;
  const mustAsk = !approved && (context.command.options.plan ?? needsConsent(context, pull, history));
  return { pull, feedback, round, hasWork, mustAsk };
}

async function startRound(
  context: ExecutionPorts,
  progress: PullProgress,
  { pull, feedback, round, mustAsk }: FoundRound,
  reply: number,
): Promise<Result> {
  const { words } = progress.pullFix.request;
  if (mustAsk) {
    const asked = askForConsent(context, { pull, round, words }, reply);
    if (asked.status === "waiting") await saveProgress(context, progress);
    return asked;
  }
  await context.kv.set(feedbackKey(context.id), describeFeedback(feedback));
  const isRetry = progress.pullFix.round !== undefined;
  const task = { title: roundTitle(round), objective: roundObjective(words, feedback), isRetry };
  const next = withFollowUp(progress, words, context.askedAt, task);
  // A round that only merges the base needs no agent of its own.
  if (!words && !hasTasks(round)) next.plan.tracks.pop();
  const started = {
    ...next,
    approved: true,
    target: pull.base.branch,
    wantsMerge: round.wantsMerge,
    pullFix: { ...progress.pullFix, round },
  };
  return executePlan(context, started, reply);
}

function reportNothingToDo(context: ExecutionPorts, { pull, round }: FoundRound, reply: number): Result {
  const text = describeNothingToDo(pull, round);
  context.emit({ type: "reply", reply, text, footer: footer(context, pull.head.branch) });
  return { status: round.gaps.length > 0 ? "degraded" : "succeeded", data: idleData(pull, round, "nothing_to_do") };
}
