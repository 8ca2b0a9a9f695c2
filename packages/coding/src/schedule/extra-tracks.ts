import { passedTracks, type FleetProgress } from "../progress.ts";
import type { Track } from "../types.ts";

export const LATE_REPLIES_TITLE = "Apply the changes requested afterwards";

/** Adds a track that builds on all the tracks that have passed, and owns their paths. */
export function addFinalTrack(progress: FleetProgress, title: string, objective: string): Track {
  const { tracks } = progress.plan;
  const passed = passedTracks(progress);
  const added: Track = {
    number: tracks.length + 1,
    title,
    objective,
    paths: [...new Set(passed.flatMap(({ paths }) => paths))],
    after: passed.map(({ number }) => number),
  };
  // A failed track may be retried later and may share paths with the new track, so it must wait for it.
  for (const track of tracks) if (!passed.includes(track)) track.after.push(added.number);
  tracks.push(added);
  return added;
}

/**
 * Adds a track for the replies that came too late for the others. Returns undefined if there are none, or if no track
 * could carry them out: a lint fleet's tracks only fix lint problems, and without a passed track there are no paths.
 */
export function addTrackForLateReplies(progress: FleetProgress): Track | undefined {
  const { lateReplies = [], lint } = progress;
  if (lateReplies.length === 0 || lint || passedTracks(progress).length === 0) return undefined;
  const objective = `Carry out what the person added after the other tracks had finished:\n${lateReplies.join("\n")}`;
  progress.lateReplies = [];
  return addFinalTrack(progress, LATE_REPLIES_TITLE, objective);
}
