import {
  describeTrack,
  formatDuration,
  hasEnded,
  TO_REQUESTER,
  tracksOf,
  type RunEntry,
  type Task,
  type TaskContext,
} from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { describeRun, recentRuns } from "./find-runs.ts";

const SHOWN = 10;

export const tasks: Task = {
  name: "tasks",
  aliases: ["runs"],
  forms: [["", "Your runs: those at work, and the latest"]],
  lane: "instant",
  readOnly: () => true,
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    const all = await recentRuns(context);
    const shown = all.filter(({ status }, index) => !hasEnded(status) || index < SHOWN).slice(0, 3 * SHOWN);
    const lines = await Promise.all(shown.map((run) => describe(context, run)));
    const data = { runs: shown.map(({ order, status }) => ({ id: order.id, command: order.request.text, status })) };
    return say(context, lines.join("\n") || "You have no runs yet.", data);
  },
};

async function describe({ runs }: Pick<TaskContext, "runs">, run: RunEntry): Promise<string> {
  const view = hasEnded(run.status) ? undefined : (await runs.find(run.order.id))?.view;
  const status = view?.question ? "waiting for your answer" : run.status;
  const tracks = view ? tracksOf(view).map((track) => `\n  - ${describeTrack(track)}`) : [];
  return `- ${describeRun(run)}: ${status}, asked ${formatDuration(Date.now() - run.order.createdAt)} ago${tracks.join("")}`;
}
