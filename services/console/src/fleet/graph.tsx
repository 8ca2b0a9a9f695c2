import type { TrackView } from "@jumpseat/core";
import type { VNode } from "preact";
import { Badge } from "../components.tsx";

const [WIDTH, HEIGHT, GAP_X, GAP_Y] = [240, 64, 48, 12];

interface Point {
  x: number;
  y: number;
}

/** Lays out the graph: each track goes one column to the right of its rightmost dependency. */
function arrange(tracks: TrackView[]): Map<number, Point> {
  const columns = new Map<number, number>();
  const columnOf = (number: number): number => {
    const after = tracks.find((track) => track.number === number)?.after ?? [];
    const column = columns.get(number) ?? Math.max(-1, ...after.map(columnOf)) + 1;
    columns.set(number, column);
    return column;
  };
  const heights: number[] = [];
  return new Map(
    tracks.map(({ number }) => {
      const column = columnOf(number);
      const row = (heights[column] = (heights[column] ?? -1) + 1);
      return [number, { x: column * (WIDTH + GAP_X), y: row * (HEIGHT + GAP_Y) }];
    }),
  );
}

function curve(from: Point, to: Point): string {
  const [x1, y1, x2, y2] = [from.x + WIDTH, from.y + HEIGHT / 2, to.x, to.y + HEIGHT / 2];
  return `M${x1} ${y1}H${x2 - GAP_X}C${x2 - GAP_X / 2} ${y1} ${x2 - GAP_X / 2} ${y2} ${x2 - 8} ${y2}H${x2}m-6 -4l6 4l-6 4`;
}

interface GraphProps {
  tracks: TrackView[];
  chosen: number;
  onChoose: (number: number) => void;
}

export function Graph({ tracks, chosen, onChoose }: GraphProps): VNode {
  const positions = arrange(tracks);
  const at = (number: number): Point => positions.get(number) ?? { x: 0, y: 0 };
  const width = Math.max(...[...positions.values()].map(({ x }) => x)) + WIDTH;
  const height = Math.max(...[...positions.values()].map(({ y }) => y)) + HEIGHT;
  return (
    <div class="scrolls">
      <div class="graph" role="group" aria-label="Dependencies">
        <svg width={width} height={height} aria-hidden="true">
          {tracks.flatMap(({ number, after }) => after.map((before) => <path d={curve(at(before), at(number))} />))}
        </svg>
        {tracks.map(({ number, title, state, detail, after }) => (
          <button
            key={number}
            aria-pressed={number === chosen}
            title={after.length > 0 ? `${title} (after ${after.join(", ")})` : title}
            style={{ left: `${at(number).x}px`, top: `${at(number).y}px`, width: `${WIDTH}px`, height: `${HEIGHT}px` }}
            onClick={() => onChoose(number)}
          >
            <strong>
              {number}. {title}
            </strong>
            <span class="quiet">
              <Badge state={state} /> {detail}
            </span>
          </button>
        ))}
      </div>
    </div>
  );
}
