import { count, hasCode, JumpseatError, type TaskContext, type TaskResult } from "@jumpseat/core";
import { recordEvidence } from "../checks/evidence.ts";
import { isCurrent, verifyDigest, verifyPushed } from "../checks/stale-verdict.ts";
import { verify, type CheckPorts, type CheckResult } from "../checks/verify.ts";
import { inboxWithMaterial, type ReplyPorts } from "../context/replies.ts";
import { tryDiscovery } from "../environment/trial.ts";
import { nextLintRound } from "../lint/index.ts";
import { mergeBase } from "../merge/merge-base.ts";
import { withClaims } from "../overlap/claims.ts";
import {
  buildTargetOf,
  isSingleTrack,
  passedTracks,
  saveProgress,
  unpushedChanges,
  type FleetProgress,
} from "../progress.ts";
import { publish, type PublishPorts } from "../publish/publish.ts";
import { reportResult } from "../publish/report.ts";
import { withUnfinishedWork } from "../publish/unfinished-work.ts";
import { finishRound } from "../pull/finish-round.ts";
import { askOpenQuestions, openQuestions } from "../questions/open-questions.ts";
import { takesReplies } from "../start.ts";
import { withStep } from "../step.ts";
import type { Track, Verdict, WaitingState } from "../types.ts";
import { readPatches, withWorktree } from "../worktrees.ts";
import { catchUp, newerCommit, recheckChanges, tracksToRerun } from "./catch-up.ts";
import { addFinalTrack, addTrackForLateReplies } from "./extra-tracks.ts";
import { assertPullRequestOpen, preparePass, PullRequestClosed, type PassPorts } from "./prepare-pass.ts";
import { TrackScheduler, type SchedulerPorts } from "./track-scheduler.ts";

const INTEGRATION_TITLE = "Make the tracks work together";
const UNHANDLED_REPLY = "Your last reply has not been acted on. `retry` takes it up again.";

type CombinedCheckPorts = CheckPorts & Pick<TaskContext, "settings">;
/** Executing a plan drives every stage, so it needs the ports of each. */
export type ExecutionPorts = PassPorts & SchedulerPorts & CheckPorts & PublishPorts & ReplyPorts;

/**
 * Runs an approved plan's tracks, verifies their combined changes and publishes the pull request. It writes two
 * replies: the tracks' live status as number `reply`, and then the result, or the questions that agents have asked.
 */
export async function executePlan(
  context: ExecutionPorts,
  progress: FleetProgress,
  reply: number,
): Promise<TaskResult<WaitingState>> {
  context.emit({ type: "stoppable" });
  await preparePass(context, progress);
  return withClaims(context, progress, () => executePass(context, progress, reply));
}

async function executePass(
  context: ExecutionPorts,
  progress: FleetProgress,
  reply: number,
): Promise<TaskResult<WaitingState>> {
  for (let isRerun = false; ; isRerun = true) {
    try {
      await runTracks(context, progress, reply, isRerun);
      if (openQuestions(progress).length > 0) return askOpenQuestions(context, progress, reply + 1);
      if (unpushedChanges(progress).length > 0) await assertPullRequestOpen(context, progress);
      await publish(context, progress);
      break;
    } catch (error) {
      if (!hasCode(error, "conflict") || error instanceof PullRequestClosed) throw error;
      if (!(await catchUp(context, progress))) throw error;
    }
  }
  await mergeBase(context, progress, reply);
  // The description's verdict is now that of the merge.
  if (progress.merge?.state === "pushed") await publish(context, progress);
  const { pullFix } = progress;
  const report = pullFix?.round
    ? await finishRound(context, progress, pullFix, pullFix.round, reply)
    : reportResult(context, progress, reply + 1);
  const result = await withUnfinishedWork(context, progress, report);
  // The result has said that these were not acted on, so a later pass must not act on them.
  if (progress.lateReplies?.length) await saveProgress(context, { ...progress, lateReplies: [] });
  return result;
}

/** Runs the tracks and verifies their changes. It throws a `conflict` if someone else's push got in their way. */
async function runTracks(
  context: ExecutionPorts,
  progress: FleetProgress,
  reply: number,
  isRerun: boolean,
): Promise<void> {
  const { emit } = context;
  await tryDiscovery(context, progress);
  await recheckChanges(context, progress);
  emit({
    type: "reply",
    reply,
    text: "**Tracks**",
    footer: takesReplies(context.request, progress) ? steeringHint(progress) : [],
  });
  await saveProgress(context, progress);

  const scheduler = new TrackScheduler({ ...context, inbox: inboxWithMaterial(context, progress) }, progress, reply);
  try {
    await scheduler.execute(isRerun ? tracksToRerun(progress) : undefined);
    while (await nextRound(context, progress, scheduler)) await scheduler.execute();
    const hasConflict = Object.values(progress.results).some((result) => result?.isConflict);
    if (hasConflict && (await newerCommit(context, progress)))
      throw new JumpseatError("conflict", "The branch has moved since this work began. Ask again.");
    await verifyUntilSettled(context, progress, scheduler);
  } catch (error) {
    if (progress.lateReplies?.length) emit({ type: "reply", reply: reply + 1, text: UNHANDLED_REPLY, footer: [] });
    throw error;
  } finally {
    scheduler.close();
    emit({ type: "reply", reply, footer: [] });
  }
}

function steeringHint(progress: FleetProgress): { text: string }[] {
  if (progress.plan.tracks.length === 0) return [];
  const forSeveral = "Reply to steer every track, or “track 2: …” for one. “stop 2” ends one.";
  return [{ text: isSingleTrack(progress) ? "Reply to steer it." : forSeveral }];
}

/**
 * Verifies the combined changes. Replies that arrive meanwhile are carried out by one more track, and the changes are
 * verified again. It stops early if an agent is waiting for an answer.
 */
async function verifyUntilSettled(
  context: CombinedCheckPorts,
  progress: FleetProgress,
  scheduler: TrackScheduler,
): Promise<void> {
  const buildTarget = buildTargetOf(context, progress);
  while (openQuestions(progress).length === 0) {
    if (unpushedChanges(progress).length > 0) progress.verdict = await verifyAndIntegrate(context, progress, scheduler);
    else if (progress.pull && !isCurrent(progress, buildTarget))
      progress.verdict = await verifyPushed(context, buildTarget);
    progress.verifiedWith = verifyDigest(buildTarget);
    if (openQuestions(progress).length === 0) await recordEvidence(context, progress);
    const track = scheduler.isTimedOut ? undefined : addTrackForLateReplies(progress);
    if (!track) return;
    await saveProgress(context, progress);
    await scheduler.execute([track]);
  }
}

/**
 * For a lint fleet, lints the combined changes and adds tracks for the remaining problems. Returns whether it added
 * any, which it never does for other fleets.
 */
async function nextRound(
  context: CombinedCheckPorts,
  progress: FleetProgress,
  scheduler: TrackScheduler,
): Promise<boolean> {
  const buildTarget = buildTargetOf(context, progress);
  const [state, { lint }] = [progress.lint, buildTarget.commands];
  if (!state || !lint) return false;
  const patches = await readPatches(context, unpushedChanges(progress));
  const first = progress.plan.tracks.length + 1;
  const next = await withStep(context, "Linting the whole project", () =>
    withWorktree(context, buildTarget, patches, (worktree) =>
      nextLintRound(worktree, lint, state, first, () => scheduler.isTimedOut),
    ),
  );
  progress.lint = next.state;
  const hasNextRound = next.tracks.length > 0;
  if (hasNextRound) progress.from = first;
  if (hasNextRound) progress.plan.tracks.push(...next.tracks);
  await saveProgress(context, progress);
  return hasNextRound;
}

/**
 * Verifies the combined changes, because tracks that pass separately can fail together. If they do, it runs one
 * integration track, which owns all their paths, to fix the failure. A lint fleet gets no such track. There is no
 * verdict yet if that track asks a question.
 */
async function verifyAndIntegrate(
  context: CombinedCheckPorts,
  progress: FleetProgress,
  scheduler: TrackScheduler,
): Promise<Verdict | undefined> {
  const checked = await verifyCombined(context, progress);
  if ("verdict" in checked) return checked.verdict;

  const { plan, results } = progress;
  const passed = passedTracks(progress);
  const dependsOnAllPassed = ({ number, after }: Track): boolean =>
    passed.every((track) => track.number === number || after.includes(track.number));
  if (!progress.lint && !plan.tracks.some((track) => track.title === INTEGRATION_TITLE && dependsOnAllPassed(track))) {
    const objective = `Each track passed alone, but together they do not. Mend that.\n\n${checked.failureReason}`;
    const integration = addFinalTrack(progress, INTEGRATION_TITLE, objective);
    await saveProgress(context, progress);
    await scheduler.execute([integration]);
    const { work, question } = results[integration.number] ?? {};
    if (work ?? question) return work?.verdict;
  }
  const changes = count(unpushedChanges(progress).length, "change");
  throw new JumpseatError("model_failed", `Nothing was pushed. With all ${changes} in place, ${checked.failureReason}`);
}

async function verifyCombined(context: CombinedCheckPorts, progress: FleetProgress): Promise<CheckResult> {
  const buildTarget = buildTargetOf(context, progress);
  const unpushed = unpushedChanges(progress);
  if (!buildTarget.commands.verify) return { verdict: "none" };
  const [only, ...others] = unpushed;
  // A single change on the same base commit was already verified when its track was validated.
  const isVerified = only?.work.base === buildTarget.origin.commit && isCurrent(only.work, buildTarget);
  if (isVerified && others.length === 0 && only.work.verdict !== "none") return { verdict: only.work.verdict };
  const patches = await readPatches(context, unpushed);
  return withWorktree(context, buildTarget, patches, (worktree) => verify(context, buildTarget, worktree));
}
