/** Answers a question about a fleet's or a fix's progress from what is stored. No model takes part. */
import {
  clip,
  count,
  describeTrack,
  escapeMarkdown,
  hasEnded,
  inlineCode,
  tracksOf,
  type Step,
  type TrackView,
  type View,
} from "@jumpseat/core";
import { closeCodeFences, paragraphs } from "@jumpseat/toolkit";
import type { FleetProgress } from "../progress.ts";
import { openQuestions } from "../questions/open-questions.ts";
import { toTrackView } from "./track-status.ts";

const MAX_STEPS = 5;
const MAX_FILES = 10;
const MAX_TEXT = 1500;
/** Past this many tracks, each gets only its line. */
const MAX_DETAILED = 3;
const STEP_MARKS: Record<Step["state"], string> = { running: "🔄", done: "✅", failed: "❌" };

export interface RunSnapshot {
  /** `fix` or `fleet`. */
  name: string;
  view: View;
  /** Absent until the run has shown its plan or started its tracks. */
  progress?: FleetProgress;
}

/** The planned tracks, as the status message shows them. Before there is such a message, as they are stored. */
export function currentTracks({ view, progress }: RunSnapshot): TrackView[] {
  const shown = tracksOf(view);
  const unshown = (progress?.plan.tracks ?? []).filter(({ number }) => !shown.some((each) => each.number === number));
  const stored = unshown.map((track): TrackView => {
    const result = progress?.results[track.number];
    return toTrackView(track, result ?? (hasEnded(view.status) ? { state: "stopped" } : undefined));
  });
  return [...shown, ...stored].sort((a, b) => a.number - b.number);
}

/** Describes the tracks numbered `asked`, or with none the whole run. `viewOf` reads the view of a track's own run. */
export async function describeProgress(
  run: RunSnapshot,
  asked: number[],
  viewOf: (runId: string) => Promise<View | undefined>,
): Promise<string> {
  const tracks = currentTracks(run);
  const missing = tracks.length > 0 ? asked.filter((number) => !tracks.some((track) => track.number === number)) : [];
  const named = tracks.filter(({ number }) => asked.includes(number));
  const listed = named.length > 0 ? named : tracks;
  const isDetailed = named.length > 0 ? named.length <= MAX_DETAILED : tracks.length === 1 && missing.length === 0;
  const described = await Promise.all(
    listed.map(async (track) => {
      if (!isDetailed) return describeTrack(track);
      const own = track.runId && track.state === "running" ? await viewOf(track.runId) : undefined;
      return paragraphs(describeTrack(track), describeResult(run, track), own && describeActivity(own));
    }),
  );
  const isAboutRun = named.length === 0 || run.progress?.approved === false;
  return paragraphs(
    missing.length > 0 &&
      `This ${run.name} has no track ${missing.join(" or ")}. It has ${count(tracks.length, "track")}.`,
    isAboutRun && describeRun(run, tracks),
    described.join(isDetailed ? "\n\n" : "\n"),
  );
}

function describeRun(run: RunSnapshot, tracks: TrackView[]): string {
  const { name, view, progress } = run;
  const pull = progress?.pull ? ` [The pull request](${progress.pull.url}) has what was pushed.` : "";
  switch (view.status) {
    case "queued":
      return `The ${name} is waiting for a free worker.`;
    case "waiting":
      return `The ${name} is waiting for ${awaited(run)}.`;
    case "running": {
      const finished = tracks.filter(({ state }) => !["waiting", "queued", "running"].includes(state)).length;
      const step = view.steps.findLast(({ state }) => state === "running");
      const share = tracks.length > 1 ? ` Tracks finished: ${finished} of ${tracks.length}.` : "";
      return `The ${name} is still at work.${share}${step ? ` Now: ${escapeMarkdown(step.label)}` : ""}`;
    }
    case "succeeded":
      return `The ${name} has finished.${pull || " It opened no pull request."}`;
    case "degraded":
      return `The ${name} has finished, but fell short, as its result explains.${pull}`;
    case "stopped":
      return `The ${name} was stopped.${pull}`;
    case "failed":
      return paragraphs(`The ${name} has failed.${pull}`, view.error && excerptOf(view.error.message));
  }
}

function awaited({ view, progress }: RunSnapshot): string {
  if (view.question ?? (progress && openQuestions(progress).length > 0)) return "your answer to its question";
  return progress?.approved === false ? "your approval, so no agent has started" : "your reply";
}

/** What a track that is no longer at work has left. An earlier pass's result says nothing about a new one. */
function describeResult({ progress }: RunSnapshot, { number, state, detail }: TrackView): string | undefined {
  const result = progress?.results[number];
  if (result?.state !== state) return undefined;
  const { work, reason, question } = result;
  if (question) return `It asks:\n${excerptOf(question)}`;
  if (!work) return reason && reason !== detail ? excerptOf(reason) : undefined;
  const others = work.files.length - MAX_FILES;
  const files = work.files.slice(0, MAX_FILES).map(inlineCode).join(", ");
  return paragraphs(
    files && `It changed ${files}${others > 0 ? ` and ${count(others, "other file")}` : ""}.`,
    work.summary && `Its agent says:\n${excerptOf(work.summary)}`,
  );
}

function describeActivity({ steps, replies }: View): string {
  const latest = steps
    .slice(-MAX_STEPS)
    .map(({ state, label }) => `- ${STEP_MARKS[state]} ${escapeMarkdown(clip(label, 200))}`);
  // A track's replies alternate between the agent's turn and the reason why the checks refused it.
  const refusal = replies.findLast(({ text }, at) => at % 2 === 1 && text !== "");
  return paragraphs(
    latest.length > 0 ? `Its latest steps:\n${latest.join("\n")}` : "It has used no tool yet.",
    refusal && `Its work was sent back for repair:\n${excerptOf(refusal.text)}`,
  );
}

function excerptOf(markdown: string): string {
  return closeCodeFences(clip(markdown, MAX_TEXT));
}
