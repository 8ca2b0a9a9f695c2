import { hasEnded, TO_REQUESTER, type RunEntry, type Task, type TaskContext } from "@jumpseat/core";
import { say } from "../shared/say.ts";
import { isRunId, nameOf, nearest, recentRuns, runById } from "./choose.ts";

export const stop: Task = {
  name: "stop",
  aliases: ["cancel"],
  forms: [["[id|all]", "Stop your runs in this thread, elsewhere your newest; or one by its id; or all"]],
  lane: "instant",
  public: true,
  audience: TO_REQUESTER,
  takes: isRunId,

  async run(context) {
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
