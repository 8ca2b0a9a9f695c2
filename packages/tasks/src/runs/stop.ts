import {
  hasEnded,
  JumpseatError,
  TO_REQUESTER,
  type RunEntry,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { describeRun, inThread, inThreadOrNewest, isRunId, namesRun, recentRuns, runById } from "./find-runs.ts";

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
  stopsWork: () => true,
  audience: TO_REQUESTER,
  takes: (text) => isRunId(text) || TRACK.test(text),
  fits: (text) => /^(?:all|now)$/i.test(text) || namesRun(text) || TRACK.test(text),

  async run(context) {
    const track = TRACK.exec(context.command.text)?.[1];
    if (track) return stopTrack(context, track);
    const chosen = (await selectRuns(context)).filter(({ status }) => !hasEnded(status));
    // Stop the newest first. Otherwise stopping a run could let the one queued behind it start.
    for (const { order } of chosen) await context.runs.stop(order.id);
    const text = chosen.length > 0 ? `Stopping ${chosen.map(describeRun).join(", ")}.` : "There is nothing to stop.";
    return say(context, text, { stopped: chosen.map(({ order }) => order.id) });
  },
};

async function selectRuns(context: Pick<TaskContext, "runs" | "tasks" | "command" | "request">): Promise<RunEntry[]> {
  const wanted = context.command.text.toLowerCase();
  if (!/^(?:all|it|that|this|now|please)?$/.test(wanted)) return [await runById(context, wanted)];
  const active = (await recentRuns(context)).filter(({ status }) => !hasEnded(status));
  if (wanted === "all") return active;
  // A watch waits for days beside other work, so a bare `stop` means it only if nothing else goes on in its thread.
  const work = active.filter(({ order }) => order.command.name !== "watch");
  const choices = [inThread(context, work), inThread(context, active)];
  return choices.find((runs) => runs.length > 0) ?? work.slice(0, 1);
}

async function stopTrack(
  context: Pick<TaskContext, "runs" | "emit" | "tasks" | "request">,
  track: string,
): Promise<TaskResult> {
  const fleets = (await recentRuns(context)).filter(
    ({ status, order }) => status === "running" && order.command.name === "fleet",
  );
  const [fleet] = inThreadOrNewest(context, fleets);
  if (!fleet) throw new JumpseatError("not_found", "None of your fleets is running. `tasks` lists your runs.");
  await context.runs.sendMessage(fleet.order.id, `stop track ${track}`);
  return say(context, `Stopping track ${track} of ${describeRun(fleet)}.`, { stopped: [], track: Number(track) });
}
