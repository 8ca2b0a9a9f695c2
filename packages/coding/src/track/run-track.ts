import {
  clip,
  count,
  JumpseatError,
  type Changes,
  type Gap,
  type TaskContext,
  type TaskResult,
  type Worktree,
} from "@jumpseat/core";
import { GAP_NOTICES, paragraphs, statusOf } from "@jumpseat/toolkit";
import { adoptPatches } from "../checks/install.ts";
import { verifyDigest } from "../checks/stale-verdict.ts";
import { validatePatch, type PatchScope } from "../checks/validate-patch.ts";
import type { CheckPorts } from "../checks/verify.ts";
import { imagesNotIn, loadBackground } from "../context/background.ts";
import { TITLE_REQUEST } from "../context/titles.ts";
import { ancestorsOf } from "../plan/graph.ts";
import {
  buildTargetOf,
  isSingleTrack,
  notesFor,
  patchKey,
  trackOutputKey,
  unpushedChanges,
  type FleetProgress,
  type ProgressPorts,
} from "../progress.ts";
import { feedbackKey, STILL_FAILING } from "../pull/prompt.ts";
import { threadReportTools } from "../pull/report-tool.ts";
import type { ThreadReports } from "../pull/types.ts";
import { canAskRequester, questionIn } from "../questions/ask-user.ts";
import { timeLimitOf } from "../schedule/time-limit.ts";
import type { Track, TrackOutput } from "../types.ts";
import { readPatches, withWorktree } from "../worktrees.ts";
import { describeOutdated } from "./outdated.ts";
import { FINISH, MAY_NOT_ASK, NEW_IMAGES, repairPrompt, trackPrompt } from "./prompt.ts";
import { sessionOptions } from "./session-options.ts";
import { createTrackAgent, type TrackAgentPorts } from "./track-agent.ts";
import { keepingChangesOnTimeout, restoreUnfinished } from "./unfinished.ts";

export const MAX_REPAIRS = 3;
const MAX_DIFF_SHOWN = 200_000;

export type TrackPorts = CheckPorts &
  TrackAgentPorts &
  Pick<TaskContext, "github" | "settings" | "request" | "command" | "askedAt">;

/** Runs one track in a worktree that holds the unpushed changes of its dependencies and of earlier rounds. */
export async function runTrack(context: TrackPorts, progress: FleetProgress, track: Track): Promise<TaskResult> {
  const ancestors = ancestorsOf(track, progress.plan.tracks);
  const unpushed = unpushedChanges(progress).filter(
    (change) => change.track.number < progress.from || ancestors.includes(change.track),
  );
  const basePatches = await readPatches(context, unpushed);
  const scope = {
    buildTarget: buildTargetOf(context, progress),
    track,
    basePatches,
    isLint: progress.lint !== undefined,
    exclusions: progress.lint?.exclusions,
  };
  return withWorktree(context, scope.buildTarget, basePatches, async (worktree) => {
    if (basePatches.length > 0) await adoptPatches(worktree);
    const { unfinished } = progress.results[track.number] ?? {};
    const unfinishedFiles = (await restoreUnfinished(context, worktree, unfinished)) ? unfinished?.files : undefined;
    const limit = timeLimitOf(context, progress);
    return keepingChangesOnTimeout(context, worktree, limit, () =>
      editUntilValid(context, progress, scope, { worktree, deadline: limit.deadline, unfinishedFiles }),
    );
  });
}

/**
 * Alternates agent turns with validation. A failed check goes back to the agent, up to `MAX_REPAIRS` times. A valid
 * patch is accepted only once the agent has received all of the requester's messages. An agent that changes nothing and
 * asks a question ends the track with that question or, if nobody can answer, is told once to decide for itself.
 */
async function editUntilValid(
  context: TrackPorts,
  progress: FleetProgress,
  scope: PatchScope,
  { worktree, deadline, unfinishedFiles }: { worktree: Worktree; deadline: number; unfinishedFiles?: string[] },
): Promise<TaskResult> {
  const { track, buildTarget } = scope;
  const notes = notesFor(progress, track);
  const mayAsk = canAskRequester(context.request) && !scope.isLint;
  const upstream = ancestorsOf(track, progress.plan.tracks).flatMap((ancestor) => {
    const { work } = progress.results[ancestor.number] ?? {};
    return work ? { track: ancestor, work } : [];
  });
  const { hasRegistries } = context.settings;
  const options = await sessionOptions(context, scope, worktree, {
    target: progress.target,
    isAlone: isSingleTrack(progress),
    mayAsk,
    hasRegistries,
  });
  const round = progress.pullFix?.round;
  const threadReports: ThreadReports = {};
  const tools = [...(options.tools ?? []), ...threadReportTools(round, threadReports)];
  const agent = createTrackAgent(context, { ...options, tools, mayAsk, deadline }, notes);
  const background = await loadBackground(context);
  let prompt = trackPrompt({
    objective: paragraphs(progress.plan.objective, progress.isUntitled && TITLE_REQUEST),
    background: background.text,
    feedback: round && (await context.kv.get(feedbackKey(context.parent ?? context.id))),
    upstream,
    notes,
    track,
    commands: buildTarget.commands,
    unfinishedFiles,
    outdated: await describeOutdated(context, progress.results[track.number]),
  });
  let { images } = background;
  const shownImages = [...images];
  const inputGaps = new Set<Gap>();
  let summary = "";
  let wasToldToDecide = false;
  let mustExplainFailure = Boolean(round?.checks.length);

  for (let reply = 0, repairs = 0; ; reply += 2) {
    const { text: answer, refusal, gaps = [] } = await agent.send({ text: prompt, reply, images });
    summary = clip(paragraphs(summary, answer), 2000);
    for (const gap of gaps) if (gap !== "cut off") inputGaps.add(gap);
    // Half of a change may well pass the checks, so an agent that was cut off must finish first.
    const isCut = gaps.includes("cut off");
    const validation = isCut
      ? { failureReason: GAP_NOTICES["cut off"] }
      : await validatePatch(context, scope, worktree);
    images = imagesNotIn(shownImages, (await loadBackground(context)).images);
    shownImages.push(...images);
    prompt = images.length > 0 ? NEW_IMAGES : "";
    if ("changes" in validation) {
      if (images.length > 0 || agent.hasUndelivered()) continue;
      const { changes, verdict, buildProducts } = validation;
      // On a pull request, a failure that was there before the change may be the very one to fix.
      if (verdict === "inherited" && mustExplainFailure) {
        [prompt, mustExplainFailure] = [STILL_FAILING, false];
        continue;
      }
      // An answer to a reviewer may well hold a question, which is not one for the requester.
      const hasReports = Object.keys(threadReports).length > 0;
      const question = changes.patch || hasReports ? undefined : questionIn(answer);
      if (refusal && !changes.patch && !question)
        throw new JumpseatError("model_failed", paragraphs(`It changed nothing. ${refusal}`, clip(answer, 1000)));
      const output = {
        ...(inputGaps.size > 0 && { gaps: [...inputGaps] }),
        ...(buildProducts.length > 0 && { buildProducts }),
        ...(hasReports && { threadReports }),
        summary,
        verdict,
        verifiedWith: verifyDigest(buildTarget),
        question,
        base: buildTarget.origin.commit,
        received: agent.received(),
      };
      if (!question || mayAsk) return saveOutput(context, changes, output);
      if (wasToldToDecide) throw unanswerable(question);
      [prompt, wasToldToDecide] = [MAY_NOT_ASK, true];
      continue;
    }
    context.emit({ type: "reply", reply: reply + 1, text: `❌ ${validation.failureReason}`, footer: [] });
    if (repairs++ === MAX_REPAIRS)
      throw new JumpseatError("model_failed", `After ${count(MAX_REPAIRS, "repair")}: ${validation.failureReason}`);
    prompt = isCut ? FINISH : repairPrompt(validation.failureReason);
  }
}

function unanswerable(question: string): JumpseatError {
  const cause = "It has a question that nobody can answer here. Put the answer in the command, and give it again.";
  return new JumpseatError("model_failed", paragraphs(cause, question));
}

/** Stores the patch and the summary for the parent run to collect, and returns this run's result. */
export async function saveOutput(
  { id, kv }: ProgressPorts,
  { files, patch }: Changes,
  output: Omit<TrackOutput, "files" | "patch">,
): Promise<TaskResult> {
  const work: TrackOutput = { ...output, files: files.map(({ path }) => path), patch: patch ? id : undefined };
  await Promise.all([patch && kv.set(patchKey(id), patch), kv.set(trackOutputKey(id), work)]);
  const diff = clip(Buffer.from(patch, "base64").toString(), MAX_DIFF_SHOWN);
  return { status: statusOf(output), data: { summary: output.summary, verdict: output.verdict, files, diff } };
}
