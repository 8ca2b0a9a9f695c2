import { MERGE_TRACK, progressKey, resolveMerge, runTrack, withModel } from "@jumpseat/coding";
import { JumpseatError, type Task } from "@jumpseat/core";

/**
 * Internal task that runs one track of a fleet or fix as a child run, on any worker. The command's text is the track's
 * number, or names the merge of a pull request's base.
 */
export const track: Task = {
  name: "track",
  forms: [],
  hidden: true,
  lane: "tracks",
  takes: "prose",

  async run(context) {
    const progress = await context.kv.get(progressKey(context.parent ?? ""));
    const ports = withModel(context, progress?.models?.tracks);
    if (progress && context.command.text === MERGE_TRACK) return resolveMerge(ports, progress);
    const own = progress?.plan.tracks.find(({ number }) => String(number) === context.command.text);
    if (!progress || !own) throw new JumpseatError("not_found", "The fleet of this track is gone.");
    return runTrack(ports, progress, own);
  },
};
