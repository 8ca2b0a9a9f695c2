import { count, JumpseatError, type TaskResult, type TaskContext } from "@jumpseat/core";
import { readPatches, withWorktree } from "../worktrees.ts";
import { preparePass } from "./prepare-pass.ts";
import { TrackScheduler } from "./track-scheduler.ts";
import { nextLintRound } from "../lint/index.ts";
import { unpushedChanges, saveProgress, buildTargetOf, type FleetProgress } from "../progress.ts";
import { publish } from "../publish/publish.ts";
import { reportResult } from "../publish/report.ts";
import { withStep } from "../step.ts";
import type { Track, Verdict } from "../types.ts";
import { verify, type CheckResult } from "../checks/verify.ts";

const INTEGRATION_TITLE = "Make the tracks work together";

/** Takes an approved plan to its pull request. It writes two replies: the board at `reply`, and then the result. */
export async function executePlan(context: TaskContext, progress: FleetProgress, reply: number): Promise<TaskResult> {
  const { emit } = context;
  const hint = { text: "Reply to steer every track, or “track 2: …” for one. “stop 2” ends one." };
  const isAlone = progress.plan.tracks.length === progress.from;
  emit({ type: "stoppable" });
  await preparePass(context, progress);
  emit({ type: "reply", reply, text: "**Tracks**", footer: [isAlone ? { text: "Reply to steer it." } : hint] });
  await saveProgress(context, progress);

  const scheduler = new TrackScheduler(context, progress, reply);
  try {
    do await scheduler.fly();
    while (await nextRound(context, progress, scheduler));
    if (unpushedChanges(progress).length > 0) progress.verdict = await verifyAndIntegrate(context, progress, scheduler);
  } finally {
    scheduler.close();
    emit({ type: "reply", reply, footer: [] });
  }
  await publish(context, progress);
  return reportResult(context, progress, reply + 1);
}

/** Only a lint fleet has rounds. */
async function nextRound(context: TaskContext, progress: FleetProgress, scheduler: TrackScheduler): Promise<boolean> {
  const buildTarget = buildTargetOf(context, progress);
  const [state, { lint }] = [progress.lint, buildTarget.recipe];
  if (!state || !lint) return false;
  const patches = await readPatches(context, unpushedChanges(progress));
  const first = progress.plan.tracks.length + 1;
  const next = await withStep(context, "Linting the whole project", () =>
    withWorktree(context, buildTarget, patches, (worktree) =>
      nextLintRound(worktree, lint, state, first, () => scheduler.isTimedOut),
    ),
  );
  progress.lint = next.state;
  const goesOn = next.tracks.length > 0;
  if (goesOn) progress.from = first;
  if (goesOn) progress.plan.tracks.push(...next.tracks);
  await saveProgress(context, progress);
  return goesOn;
}

/** Tracks that pass alone can fail together. Then one more track, which owns what they all own, gets to mend that. */
async function verifyAndIntegrate(
  context: TaskContext,
  progress: FleetProgress,
  scheduler: TrackScheduler,
): Promise<Verdict> {
  const checked = await verifyCombined(context, progress);
  if ("verdict" in checked) return checked.verdict;

  const { plan, results } = progress;
  const passed = plan.tracks.filter(({ number }) => results[number]?.state === "passed");
  const hasSeenAll = ({ number, after }: Track): boolean =>
    passed.every((track) => track.number === number || after.includes(track.number));
  if (!progress.lint && !plan.tracks.some((track) => track.title === INTEGRATION_TITLE && hasSeenAll(track))) {
    const integration: Track = {
      number: plan.tracks.length + 1,
      title: INTEGRATION_TITLE,
      objective: `Each track passed alone, but together they do not. Mend that.\n\n${checked.failureReason}`,
      paths: [...new Set(passed.flatMap(({ paths }) => paths))],
      after: passed.map(({ number }) => number),
    };
    // A failed track that is retried may share paths with it, so the two must never run side by side.
    for (const track of plan.tracks) if (!passed.includes(track)) track.after.push(integration.number);
    plan.tracks.push(integration);
    await saveProgress(context, progress);
    await scheduler.fly([integration]);
    const { work } = results[integration.number] ?? {};
    if (work) return work.verdict;
  }
  const changes = count(unpushedChanges(progress).length, "change");
  throw new JumpseatError("model_failed", `Nothing was pushed. With all ${changes} in place, ${checked.failureReason}`);
}

async function verifyCombined(context: TaskContext, progress: FleetProgress): Promise<CheckResult> {
  const buildTarget = buildTargetOf(context, progress);
  const unpushed = unpushedChanges(progress);
  if (!buildTarget.recipe.verify) return { verdict: "none" };
  const [only, ...others] = unpushed;
  // Its gate has verified these very files.
  if (only?.work.base === buildTarget.origin.commit && others.length === 0 && only.work.verdict !== "none")
    return { verdict: only.work.verdict };
  const patches = await readPatches(context, unpushed);
  return withWorktree(context, buildTarget, patches, (worktree) => verify(context, buildTarget, worktree));
}
