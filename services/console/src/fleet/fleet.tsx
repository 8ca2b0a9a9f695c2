import type { TrackView, View } from "@jumpseat/core";
import { tracksOf } from "@jumpseat/core/view";
import type { VNode } from "preact";
import { Code } from "../code.tsx";
import { Card } from "../components.tsx";
import { Answer } from "../run/answer.tsx";
import { useView } from "../run/follow.ts";
import { Graph } from "./graph.tsx";
import { Timeline } from "./timeline.tsx";

/** The fields that the console reads from the `data` of a fleet's run (`plan`) and of a track's run (the others). */
interface FleetRunData {
  plan?: { tracks: Pick<TrackView, "number" | "title" | "after">[] };
  verdict?: string;
  diff?: string;
}

const VERDICTS: Partial<Record<string, string>> = {
  passed: "The verify command passes.",
  inherited: "The verify command fails, but no more than it does without this track.",
  uninstalled: "The changed dependencies could not be installed, so it is unverified.",
  none: "No verify command is set, so it is unverified.",
};

const dataOf = ({ data }: View): FleetRunData => data ?? {};

/** Shows a fleet's tracks, or nothing if the run has none. `chosen` is the number of the selected track. */
export function Fleet({ runId, view, chosen }: { runId: string; view: View; chosen: number }): VNode | null {
  const planned = dataOf(view).plan?.tracks.map((track): TrackView => ({ ...track, state: "waiting" })) ?? [];
  const tracks = tracksOf(view).length > 0 ? tracksOf(view) : planned;
  if (tracks.length === 0) return null;
  const track = tracks.find(({ number }) => number === chosen);
  const choose = (number: number): void =>
    location.replace(`#/runs/${runId}${number === chosen ? "" : `?track=${number}`}`);
  return (
    <>
      <Card title="Tracks">
        <Graph tracks={tracks} chosen={chosen} onChoose={choose} />
        <Timeline tracks={tracks} />
        {!track && tracks !== planned && <p class="quiet">Choose a track for its log, checks and diff.</p>}
      </Card>
      {track && (
        <Card title={`Track ${track.number}: ${track.title}`}>
          {track.runId ? (
            <Track key={track.runId} runId={track.runId} />
          ) : (
            <p class="quiet">It has no log. {track.detail}</p>
          )}
        </Card>
      )}
    </>
  );
}

function Track({ runId }: { runId: string }): VNode {
  const { view } = useView(runId, false);
  const { diff, verdict } = dataOf(view);
  return (
    <>
      <h3>Log</h3>
      <Answer runId={runId} view={view} canPress={false} showsSteps />
      {verdict && (
        <>
          <h3>Checks</h3>
          <p>It changed only its own paths. {VERDICTS[verdict]}</p>
          <h3>Diff</h3>
          {diff ? <Code text={diff} language="diff" /> : <p class="quiet">No change.</p>}
        </>
      )}
    </>
  );
}
