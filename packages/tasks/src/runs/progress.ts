import { currentTracks, describeProgress, progressKey } from "@jumpseat/coding";
import { hasEnded, JumpseatError, type Task } from "@jumpseat/core";

/**
 * Internal task that answers a question such as "what is track 2 doing?" in the thread of a `fix` or `fleet`. The
 * command's text is that run's id, followed by the numbers of the tracks that were asked about.
 */
export const progress: Task = {
  name: "progress",
  forms: [],
  hidden: true,
  lane: "instant",
  takes: "prose",
  readOnly: () => true,

  async run({ command, runs, kv, emit }) {
    const [runId = "", ...numbers] = command.text.split(" ");
    const [found, stored] = await Promise.all([runs.find(runId), kv.get(progressKey(runId))]);
    if (!found) throw new JumpseatError("not_found", "That run has expired. `tasks` lists your runs.");
    const { order, view } = found;
    const run = { name: order.command.name, view, progress: stored };
    const text = await describeProgress(run, numbers.map(Number), async (id) => (await runs.find(id))?.view);
    const footer = hasEnded(view.status) ? [] : [{ text: "Your message was not passed to any agent." }];
    emit({ type: "reply", reply: 0, text, footer });
    return { data: { runId, status: view.status, tracks: currentTracks(run) } };
  },
};
