import {
  hasEnded,
  JumpseatError,
  TO_REQUESTER,
  type Outcome,
  type RunEntry,
  type Task,
  type TaskContext,
} from "@jumpseat/core";
import { say } from "../shared/say.ts";
import { isRunId, nameOf, nearest, recentRuns, runById } from "./choose.ts";

const TRACK = /^(?:track\s*)?#?(\d{1,3})$/i;

export const stop: Task = {
  name: "stop",
  aliases: ["cancel"],
  forms: [
    ["[id|all]", "Stop your runs in this thread, elsewhere your newest; or one by its id; or all"],
    ["<number>", "Stop one track of your fleet"],
  ],
  lane: "instant",
  public: true,
  audience: TO_REQUESTER,
  takes: (text) => isRunId(text) || TRACK.test(text),

  async run(context) {
    const track = TRACK.exec(context.command.text)?.[1];
    if (track) return stopTrack(context, track);
    const chosen = (await choose(context)).filter(({ status }) => !hasEnded(status));
    // The newest first, so that a run which waits behind another does not get its turn.
    for (const { order } of chosen) await context.runs.stop(order.id);
    const text = chosen.length > 0 ? `Stopping ${chosen.map(nameOf).join(", ")}.` : "There is nothing to stop.";
    return say(context, text, { stopped: chosen.map(({ order }) => order.id) });
  },
};

async function choose(context: TaskContext): Promise<RunEntry[]> {
  const wanted = context.command.text.toLowerCase();
  if (!/^(?:all|it|that|this|now|please)?$/.test(wanted)) return [await runById(context, wanted)];
  const atWork = (await recentRuns(context)).filter(({ status }) => !hasEnded(status));
  return wanted === "all" ? atWork : nearest(context, atWork);
}

async function stopTrack(context: TaskContext, track: string): Promise<Outcome> {
  const fleets = (await recentRuns(context)).filter(
    ({ status, order }) => status === "running" && order.command.name === "fleet",
  );
  const [fleet] = nearest(context, fleets);
  if (!fleet) throw new JumpseatError("not_found", "None of your fleets is running. `tasks` lists your runs.");
  await context.runs.tell(fleet.order.id, `stop track ${track}`);
  return say(context, `Stopping track ${track} of ${nameOf(fleet)}.`, { stopped: [], track: Number(track) });
}
