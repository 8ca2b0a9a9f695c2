import { formatDuration, type TaskContext } from "@jumpseat/core";
import type { FleetProgress } from "../progress.ts";

export interface TimeLimit {
  deadline: number;
  /** Why a track that was still at work did not pass. */
  reason: string;
}

/** The limit that a fleet and all of its tracks share. It counts from the start of the current pass. */
export function timeLimitOf(
  { settings, askedAt }: Pick<TaskContext, "settings" | "askedAt">,
  { sortie }: FleetProgress,
): TimeLimit {
  const { limitMs } = settings.fleet;
  return {
    deadline: (sortie?.askedAt ?? askedAt) + limitMs,
    reason: `The time limit of ${formatDuration(limitMs)} was reached.`,
  };
}
