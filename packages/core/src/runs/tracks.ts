import { formatDuration } from "../util/format.ts";
import { clip, escapeMarkdown } from "../markdown/index.ts";

export type TrackState = "waiting" | "queued" | "running" | "passed" | "failed" | "skipped" | "stopped";

/** The displayed state of one of a fleet's tracks. */
export interface TrackView {
  number: number;
  /** Plain text, like `detail`. */
  title: string;
  /** The numbers of the tracks that this one depends on. */
  after: number[];
  state: TrackState;
  /** The track's current step, or why it did not pass. */
  detail?: string;
  /** The track's child run, which has its log, checks and diff. */
  runId?: string;
  startedAt?: number;
  ms?: number;
}

const MARKS: Record<TrackState, string> = {
  waiting: "⏸️",
  queued: "⏳",
  running: "🔄",
  passed: "✅",
  failed: "❌",
  skipped: "⏭️",
  stopped: "⏹️",
};

/** Formats a track's status as one line of Markdown. */
export function describeTrack({ number, title, state, detail, ms }: TrackView): string {
  const facts = [state, detail && escapeMarkdown(clip(detail, 100)), ms !== undefined && formatDuration(ms)];
  return `${MARKS[state]} **${number}.** ${escapeMarkdown(clip(title, 70))} · ${facts.filter(Boolean).join(" · ")}`;
}
