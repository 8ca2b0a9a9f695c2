import {
  clip,
  CODING_TOOLS,
  count,
  JumpseatError,
  type Changes,
  type Outcome,
  type Session,
  type SessionOptions,
  type Task,
  type TaskContext,
  type Worktree,
} from "@jumpseat/core";
import { paragraphs } from "../shared/prompt.ts";
import { readPatches, withWorktree } from "./assemble.ts";
import { mayChange, passGate, type Gate } from "./gate.ts";
import { readAgents } from "./plan/agents.ts";
import { readGuidance } from "./plan/guidance.ts";
import { ancestorsOf } from "./plan/order.ts";
import { landedOf, patchAt, progressOf, siteOf, workOf, type Progress } from "./progress.ts";
import { notesPrompt, repairPrompt, systemPrompt, trackPrompt } from "./prompt.ts";
import type { Track, Work } from "./types.ts";

const REPAIRS = 3;
const MAX_DIFF_SHOWN = 200_000;

/** One agent's part of a fleet: a run of its own, on whichever worker takes it. Its command is the track's number. */
export const track: Task = {
  name: "track",
  forms: [],
  hidden: true,
  lane: "tracks",
  takes: "prose",

  async run(context) {
    const progress = await context.shelf.get(progressOf(context.parent ?? ""));
    const own = progress?.plan.tracks.find(({ number }) => String(number) === context.command.text);
    if (!progress || !own) throw new JumpseatError("not_found", "The fleet of this track is gone.");

    const ancestors = ancestorsOf(own, progress.plan.tracks);
    const landed = landedOf(progress).filter(({ track }) => track.number < progress.from || ancestors.includes(track));
    const ground = await readPatches(context, landed);
    const gate = { site: siteOf(context, progress), track: own, ground, isLint: progress.lint !== undefined };
    return withWorktree(context, gate.site, ground, (worktree) => work(context, progress, gate, worktree));
  },
};

async function work(context: TaskContext, progress: Progress, gate: Gate, worktree: Worktree): Promise<Outcome> {
  const { track, site, ground } = gate;
  if (ground.length > 0) await worktree.mark();
  const notes = progress.notes.filter((note) => (note.track ?? track.number) === track.number).map(({ text }) => text);
  const upstream = ancestorsOf(track, progress.plan.tracks).flatMap((ancestor) => {
    const { work } = progress.results[ancestor.number] ?? {};
    return work ? { track: ancestor, work } : [];
  });
  const agent = converse(context, await optionsOf(track, worktree), notes);
  let prompt = trackPrompt({ objective: progress.plan.objective, upstream, notes, track, verify: site.recipe.verify });
  let summary = "";

  for (let reply = 0, repairs = 0; ; reply += 2) {
    const answer = await agent.send(prompt, reply);
    summary = clip(paragraphs(summary, answer), 2000);
    const judged = await passGate(context, gate, worktree);
    if ("changes" in judged && !agent.hasUnheard())
      return handBack(context, judged.changes, { summary, verdict: judged.verdict, base: site.origin.commit });
    prompt = "";
    if (!("complaint" in judged)) continue;
    context.emit({ type: "reply", reply: reply + 1, text: `❌ ${judged.complaint}`, footer: [] });
    if (repairs++ === REPAIRS)
      throw new JumpseatError("model_failed", `After ${count(REPAIRS, "repair")}: ${judged.complaint}`);
    prompt = repairPrompt(judged.complaint);
  }
}

async function optionsOf(track: Track, worktree: Worktree): Promise<SessionOptions> {
  const custom = track.agent ? (await readAgents(worktree)).get(track.agent) : undefined;
  const objection = (path: string): string | undefined =>
    mayChange(track, path) ? undefined : `${path} is not yours to change. You own: ${track.paths.join(", ")}`;
  return {
    system: systemPrompt(await readGuidance(worktree, track.paths), custom),
    model: custom?.model,
    coding: { worktree, tools: custom?.tools ?? [...CODING_TOOLS], objection },
  };
}

interface Conversation {
  send: (prompt: string, reply: number) => Promise<string>;
  /** The requester has said something while no turn was in progress. */
  hasUnheard: () => boolean;
}

/** Each round is a turn that resumes the last, so no session is held while the checks run. */
function converse({ agent, inbox }: TaskContext, options: SessionOptions, known: string[]): Conversation {
  const seen = new Set(known);
  const unheard: string[] = [];
  let live: Session | undefined;
  let resume: string | undefined;
  let first: string | undefined;
  inbox.listen(({ text }) => {
    if (!seen.has(text) && !live?.steer(notesPrompt([text]))) unheard.push(text);
    seen.add(text);
    return true;
  });

  return {
    hasUnheard: () => unheard.length > 0,
    send(prompt, reply) {
      const text = paragraphs(prompt, unheard.length > 0 && notesPrompt(unheard.splice(0)));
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

async function handBack(
  { id, shelf }: TaskContext,
  { files, patch }: Changes,
  { base, ...account }: Pick<Work, "summary" | "verdict" | "base">,
): Promise<Outcome> {
  const work: Work = { ...account, base, files: files.map(({ path }) => path), patch: patch ? id : undefined };
  await Promise.all([patch && shelf.set(patchAt(id), patch), shelf.set(workOf(id), work)]);
  const diff = clip(Buffer.from(patch, "base64").toString(), MAX_DIFF_SHOWN);
  return { data: { ...account, files, diff } };
}
