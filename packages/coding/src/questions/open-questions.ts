/**
 * Questions that agents ended their turns with. Such a track is `waiting`, and so are those that depend on it. Once the
 * others have finished, the fleet posts the questions and is suspended. An answer starts a new pass for those tracks.
 */
import { DAY, type TaskContext, type TaskResult } from "@jumpseat/core";
import { closeCodeFences, paragraphs } from "@jumpseat/toolkit";
import { isSingleTrack, type FleetProgress } from "../progress.ts";
import { parseSteering, STOPPED_BY_REQUESTER } from "../schedule/steering.ts";
import type { WaitingState } from "../types.ts";

export function openQuestions({ plan, results }: FleetProgress): { track: number; question: string }[] {
  return plan.tracks.flatMap(({ number }) => {
    const { question } = results[number] ?? {};
    return question ? { track: number, question } : [];
  });
}

export function questionHeading(progress: FleetProgress, track: number): string {
  return isSingleTrack(progress) ? "**The agent asks:**" : `**Track ${track} asks:**`;
}

/** Posts the open questions as reply number `reply`, and returns the result that waits a day for an answer. */
export function askOpenQuestions(
  { emit }: Pick<TaskContext, "emit">,
  progress: FleetProgress,
  reply: number,
): TaskResult<WaitingState> {
  const questions = openQuestions(progress);
  const text = paragraphs(
    ...questions.map(({ track, question }) => `${questionHeading(progress, track)}\n${closeCodeFences(question)}`),
  );
  const hint = questions.length > 1 ? "Reply to answer them all, or “track 2: …” for one." : "Reply to answer.";
  emit({ type: "reply", reply, text, footer: [{ text: hint }] });
  const data = { repo: progress.origin.repo.name, questions };
  return { status: "waiting", data, state: { reply, asking: true }, alarmMs: DAY };
}

/**
 * Applies a reply to the open questions: an answer to all of them or to one track's, or a stop for one track. Returns
 * undefined if the reply names a track that is not waiting.
 */
export function withAnswer(progress: FleetProgress, text: string, answeredAt: number): FleetProgress | undefined {
  // An earlier attempt at this run has already applied it.
  if (progress.answeredAt === answeredAt) return progress;
  const reply = parseSteering(text);
  const named = "stop" in reply ? reply.stop : reply.track;
  const results = { ...progress.results };
  if (named !== undefined && results[named]?.state !== "waiting") return undefined;
  if ("stop" in reply) {
    results[reply.stop] = { state: "stopped", reason: STOPPED_BY_REQUESTER, usage: results[reply.stop]?.usage };
    return { ...progress, results, answeredAt };
  }
  const answered = openQuestions(progress).filter(({ track }) => (named ?? track) === track);
  for (const { track } of answered) results[track] = { state: "waiting", usage: results[track]?.usage };
  const added = answered.length > 0 ? answered.map((asked) => ({ ...asked, text: reply.text })) : [reply];
  return { ...progress, results, notes: [...progress.notes, ...added], answeredAt };
}
