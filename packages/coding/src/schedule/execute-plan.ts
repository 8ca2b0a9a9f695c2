import { count, JumpseatError, type TaskContext, type TaskResult } from "@jumpseat/core";
import { verify, type CheckPorts, type CheckResult } from "../checks/verify.ts";
import { nextLintRound } from "../lint/index.ts";
import { buildTargetOf, saveProgress, unpushedChanges, type FleetProgress } from "../progress.ts";
import { publish, type PublishPorts } from "../publish/publish.ts";
import { reportResult } from "../publish/report.ts";
import { withStep } from "../step.ts";
import type { Track, Verdict } from "../types.ts";
import { readPatches, withWorktree } from "../worktrees.ts";
import { preparePass, type PassPorts } from "./prepare-pass.ts";
import { TrackScheduler, type SchedulerPorts } from "./track-scheduler.ts";

const INTEGRATION_TITLE = "Make the tracks work together";

type CombinedCheckPorts = CheckPorts & Pick<TaskContext, "settings">;
/** Executing a plan drives every stage, so it needs the ports of each. */
export type ExecutionPorts = PassPorts & SchedulerPorts & CheckPorts & PublishPorts;

/**
 * Runs an approved plan's tracks, verifies their combined changes and publishes the pull request. It writes two
 * replies: the tracks' live status as number `reply`, and then the result.
 */
export async function executePlan(
  context: ExecutionPorts,
  progress: FleetProgress,
  reply: number,
): Promise<TaskResult> {
  const { emit } = context;
  const hint = { text: "Reply to steer every track, or “track 2: …” for one. “stop 2” ends one." };
  const isSingleTrack = progress.plan.tracks.length === progress.from;
  emit({ type: "stoppable" });
  await preparePass(context, progress);
  emit({ type: "reply", reply, text: "**Tracks**", footer: [isSingleTrack ? { text: "Reply to steer it." } : hint] });
  await saveProgress(context, progress);

  const scheduler = new TrackScheduler(context, progress, reply);
  try {
    do await scheduler.execute();
    while (await nextRound(context, progress, scheduler));
    if (unpushedChanges(progress).length > 0) progress.verdict = await verifyAndIntegrate(context, progress, scheduler);
  } finally {
    scheduler.close();
    emit({ type: "reply", reply, footer: [] });
  }
  await publish(context, progress);
  return reportResult(context, progress, reply + 1);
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
 * integration track, which owns all their paths, to fix the failure. A lint fleet gets no such track.
 */
async function verifyAndIntegrate(
  context: CombinedCheckPorts,
  progress: FleetProgress,
  scheduler: TrackScheduler,
): Promise<Verdict> {
  const checked = await verifyCombined(context, progress);
  if ("verdict" in checked) return checked.verdict;

  const { plan, results } = progress;
  const passed = plan.tracks.filter(({ number }) => results[number]?.state === "passed");
  const dependsOnAllPassed = ({ number, after }: Track): boolean =>
    passed.every((track) => track.number === number || after.includes(track.number));
  if (!progress.lint && !plan.tracks.some((track) => track.title === INTEGRATION_TITLE && dependsOnAllPassed(track))) {
    const integration: Track = {
      number: plan.tracks.length + 1,
      title: INTEGRATION_TITLE,
      objective: `Each track passed alone, but together they do not. Mend that.\n\n${checked.failureReason}`,
      paths: [...new Set(passed.flatMap(({ paths }) => paths))],
      after: passed.map(({ number }) => number),
    };
    // A failed track may be retried later and may share paths with the integration track, so it must wait for it.
    for (const track of plan.tracks) if (!passed.includes(track)) track.after.push(integration.number);
    plan.tracks.push(integration);
    await saveProgress(context, progress);
    await scheduler.execute([integration]);
    const { work } = results[integration.number] ?? {};
    if (work) return work.verdict;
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
  if (only?.work.base === buildTarget.origin.commit && others.length === 0 && only.work.verdict !== "none")
    return { verdict: only.work.verdict };
  const patches = await readPatches(context, unpushed);
  return withWorktree(context, buildTarget, patches, (worktree) => verify(context, buildTarget, worktree));
}
