import type { TrackView } from "@jumpseat/core";
import { formatDuration } from "@jumpseat/core/format";
import type { VNode } from "preact";
import { useNow } from "../hooks.ts";

export function Timeline({ tracks }: { tracks: TrackView[] }): VNode | null {
  const now = useNow(tracks.some(({ state }) => state === "running"));
  const bars = tracks.flatMap(({ number, state, startedAt: start, ms = 0 }) =>
    start ? { number, state, start, ms: state === "running" ? Math.max(ms, now - start) : ms } : [],
  );
  if (bars.length === 0) return null;
  const first = Math.min(...bars.map(({ start }) => start));
  const whole = Math.max(1, ...bars.map(({ start, ms }) => start + ms - first));
  const percent = (ms: number): string => `${(100 * ms) / whole}%`;
  return (
    <ol class="bars" aria-label="Timeline">
      {bars.map(({ number, state, start, ms }) => (
        <li key={number}>
          <span>Track {number}</span>
          <span class="lane">
            <span class={state} style={{ marginLeft: percent(start - first), width: percent(ms) }} />
          </span>
          <span class="quiet">{formatDuration(ms)}</span>
        </li>
      ))}
    </ol>
  );
}
