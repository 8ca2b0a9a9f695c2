import type { HourlyStats, Operations } from "@jumpseat/gateway/console-types";
import { count, formatDuration } from "@jumpseat/core/format";
import type { VNode } from "preact";

const OUTCOMES = ["succeeded", "degraded", "failed", "stopped"] as const;
const EMPTY_CHART = <p class="quiet">Nothing yet.</p>;

interface Series {
  /** The CSS class that sets its colour. */
  tone: string;
  label: string;
  of: (hour: HourlyStats) => number;
}

const clock = ({ at }: HourlyStats): string =>
  new Date(at).toLocaleTimeString([], { hour: "2-digit", minute: "2-digit" });
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export function OutcomeChart({ hours }: { hours: HourlyStats[] }): VNode {
  const series = OUTCOMES.map((tone): Series => {
    const of = ({ outcomes }: HourlyStats): number => outcomes[tone] ?? 0;
    return { tone, of, label: `${sum(hours.map(of)).toLocaleString("en")} ${tone}` };
  });
  const describe = ({ outcomes }: HourlyStats): string =>
    Object.entries(outcomes)
      .map(([name, runs]) => `${runs} ${name}`)
      .join(", ");
  return <Columns hours={hours} series={series} scale={(runs) => count(runs, "run")} describe={describe} />;
}

export function LatencyChart({ hours }: { hours: HourlyStats[] }): VNode {
  const series: Series[] = [
    { tone: "running", label: "half of all runs", of: ({ medianMs }) => medianMs },
    { tone: "faint", label: "nine in ten", of: ({ medianMs, p90Ms }) => p90Ms - medianMs },
  ];
  const describe = ({ medianMs, p90Ms }: HourlyStats): string =>
    `half within ${formatDuration(medianMs)}, nine in ten within ${formatDuration(p90Ms)}`;
  return <Columns hours={hours} series={series} scale={formatDuration} describe={describe} />;
}

interface ColumnsProps {
  hours: HourlyStats[];
  series: Series[];
  scale: (value: number) => string;
  describe: (hour: HourlyStats) => string;
}

/** A stacked column for each hour. */
function Columns({ hours, series, scale, describe }: ColumnsProps): VNode {
  const heightOf = (hour: HourlyStats): number => sum(series.map(({ of }) => of(hour)));
  const top = Math.max(...hours.map(heightOf));
  if (top === 0) return EMPTY_CHART;
  return (
    <figure>
      <p class="quiet">{scale(top)}</p>
      <div class="columns">
        {hours.map((hour) => {
          const title = heightOf(hour) > 0 ? `${clock(hour)}: ${describe(hour)}` : undefined;
          return (
            <div key={hour.at} role={title ? "img" : undefined} title={title}>
              {series.map(({ tone, of }) => (
                <span class={tone} style={{ height: `${(100 * of(hour)) / top}%` }} />
              ))}
            </div>
          );
        })}
      </div>
      <p class="axis quiet">
        {hours
          .filter((_, at) => at % 6 === 0)
          .map((hour) => (
            <span>{clock(hour)}</span>
          ))}
      </p>
      <figcaption>
        {series.map(({ tone, label }) => (
          <span class={`key ${tone}`}>{label}</span>
        ))}
      </figcaption>
    </figure>
  );
}

export function UsageChart({ usage }: Pick<Operations, "usage">): VNode {
  const top = Math.max(1, ...usage.map(({ tokens }) => tokens));
  if (usage.length === 0) return EMPTY_CHART;
  return (
    <ol class="bars">
      {usage.map(({ requester, tokens, requests }) => (
        <li key={requester.id} title={`${requester.id}: ${count(requests, "model request")}`}>
          <span>{requester.name}</span>
          <span class="lane">
            <span class="running" style={{ width: `${(100 * tokens) / top}%` }} />
          </span>
          <span class="quiet">{tokens.toLocaleString("en")}</span>
        </li>
      ))}
    </ol>
  );
}
