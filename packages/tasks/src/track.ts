import {
  clip,
  CODING_TOOLS,
  count,
  JumpseatError,
  type Changes,
  type TaskResult,
  type Session,
  type SessionOptions,
  type Task,
  type TaskContext,
  type Worktree,
} from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { readPatches, withWorktree } from "@jumpseat/coding";
import { mayChange, validatePatch, type PatchScope } from "@jumpseat/coding";
import { readAgents } from "@jumpseat/coding";
import { readGuidance } from "@jumpseat/coding";
import { ancestorsOf } from "@jumpseat/coding";
import {
  unpushedChanges,
  patchKey,
  progressKey,
  buildTargetOf,
  trackOutputKey,
  type FleetProgress,
} from "@jumpseat/coding";
import { notesPrompt, repairPrompt, trackSystemPrompt, trackPrompt } from "@jumpseat/coding";
import type { Track, TrackOutput } from "@jumpseat/coding";

const MAX_REPAIRS = 3;
const MAX_DIFF_SHOWN = 200_000;

/** One agent's part of a fleet: a run of its own, on whichever worker takes it. Its command is the track's number. */
export const track: Task = {
  name: "track",
  forms: [],
  hidden: true,
  lane: "tracks",
  takes: "prose",

  async run(context) {
    const progress = await context.kv.get(progressKey(context.parent ?? ""));
    const own = progress?.plan.tracks.find(({ number }) => String(number) === context.command.text);
    if (!progress || !own) throw new JumpseatError("not_found", "The fleet of this track is gone.");

    const ancestors = ancestorsOf(own, progress.plan.tracks);
    const unpushed = unpushedChanges(progress).filter(
      ({ track }) => track.number < progress.from || ancestors.includes(track),
    );
    const basePatches = await readPatches(context, unpushed);
    const scope = {
      buildTarget: buildTargetOf(context, progress),
      track: own,
      basePatches,
      isLint: progress.lint !== undefined,
    };
    return withWorktree(context, scope.buildTarget, basePatches, (worktree) =>
      runTrack(context, progress, scope, worktree),
    );
  },
};

async function runTrack(
  context: TaskContext,
  progress: FleetProgress,
  scope: PatchScope,
  worktree: Worktree,
): Promise<TaskResult> {
  const { track, buildTarget, basePatches } = scope;
  if (basePatches.length > 0) await worktree.mark();
  const notes = progress.notes.filter((note) => (note.track ?? track.number) === track.number).map(({ text }) => text);
  const upstream = ancestorsOf(track, progress.plan.tracks).flatMap((ancestor) => {
    const { work } = progress.results[ancestor.number] ?? {};
    return work ? { track: ancestor, work } : [];
  });
  const agent = createTrackAgent(context, await sessionOptions(track, worktree), notes);
  let prompt = trackPrompt({
    objective: progress.plan.objective,
    upstream,
    notes,
    track,
    verify: buildTarget.recipe.verify,
  });
  let summary = "";

  for (let reply = 0, repairs = 0; ; reply += 2) {
    const answer = await agent.send(prompt, reply);
    summary = clip(paragraphs(summary, answer), 2000);
    const judged = await validatePatch(context, scope, worktree);
    if ("changes" in judged && !agent.hasUndelivered())
      return saveOutput(context, judged.changes, { summary, verdict: judged.verdict, base: buildTarget.origin.commit });
    prompt = "";
    if (!("failureReason" in judged)) continue;
    context.emit({ type: "reply", reply: reply + 1, text: `❌ ${judged.failureReason}`, footer: [] });
    if (repairs++ === MAX_REPAIRS)
      throw new JumpseatError("model_failed", `After ${count(MAX_REPAIRS, "repair")}: ${judged.failureReason}`);
    prompt = repairPrompt(judged.failureReason);
  }
}

async function sessionOptions(track: Track, worktree: Worktree): Promise<SessionOptions> {
  const custom = track.agent ? (await readAgents(worktree)).get(track.agent) : undefined;
  const denyReason = (path: string): string | undefined =>
    mayChange(track, path) ? undefined : `${path} is not yours to change. You own: ${track.paths.join(", ")}`;
  return {
    system: trackSystemPrompt(await readGuidance(worktree, track.paths), custom),
    model: custom?.model,
    coding: { worktree, tools: custom?.tools ?? [...CODING_TOOLS], denyReason },
  };
}

interface TrackAgent {
  send: (prompt: string, reply: number) => Promise<string>;
  /** The requester has said something while no turn was in progress. */
  hasUndelivered: () => boolean;
}

/** Each round is a turn that resumes the last, so no session is held while the checks run. */
function createTrackAgent({ agent, inbox }: TaskContext, options: SessionOptions, known: string[]): TrackAgent {
  const seen = new Set(known);
  const undelivered: string[] = [];
  let live: Session | undefined;
  let resume: string | undefined;
  let first: string | undefined;
  inbox.listen(({ text }) => {
    if (!seen.has(text) && !live?.steer(notesPrompt([text]))) undelivered.push(text);
    seen.add(text);
    return true;
  });

  return {
    hasUndelivered: () => undelivered.length > 0,
    send(prompt, reply) {
      const text = paragraphs(prompt, undelivered.length > 0 && notesPrompt(undelivered.splice(0)));
      return agent.turn({ ...options, resume }, async (session) => {
        const forgotten = resume && !(await session.resumed()) ? first : undefined;
        first ??= text;
        live = session;
        const answer = await session
          .send({ text: paragraphs(forgotten, text), reply })
          .finally(() => (live = undefined));
        resume = await session.snapshot();
        return answer.text;
      });
    },
  };
}

async function saveOutput(
  { id, kv }: TaskContext,
  { files, patch }: Changes,
  { base, ...account }: Pick<TrackOutput, "summary" | "verdict" | "base">,
): Promise<TaskResult> {
  const work: TrackOutput = { ...account, base, files: files.map(({ path }) => path), patch: patch ? id : undefined };
  await Promise.all([patch && kv.set(patchKey(id), patch), kv.set(trackOutputKey(id), work)]);
  const diff = clip(Buffer.from(patch, "base64").toString(), MAX_DIFF_SHOWN);
  return { data: { ...account, files, diff } };
}
