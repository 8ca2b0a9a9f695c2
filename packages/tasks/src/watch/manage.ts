/** `watch` and `watch stop`, which answer only the requester. */
import { pullLink } from "@jumpseat/coding";
import {
  clip,
  count,
  escapeMarkdown,
  formatDuration,
  formatRef,
  JumpseatError,
  type Ref,
  type TaskContext,
  type TaskResult,
  type WatchData,
} from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { inThread } from "../runs/find-runs.ts";

type ManagePorts = Pick<TaskContext, "emit" | "github" | "request" | "runs" | "watches">;

export async function listWatches(context: ManagePorts): Promise<TaskResult<never>> {
  const runs = await Promise.all((await context.watches.own()).map(({ order }) => context.runs.find(order.id)));
  // A watch has no data until its first attempt has ended.
  const watches = runs.flatMap((run) => (run?.view.data ? { id: run.order.id, ...(run.view.data as WatchData) } : []));
  const text = watches.map(describeWatch).join("\n") || "You are watching nothing. Try `watch #123`.";
  return say(context, text, { watches });
}

function describeWatch({ repo, pullRequest, fixes, fixRunId, expiresAt }: WatchData): string {
  const facts = [
    `${pullLink({ repo, ...pullRequest })} ${escapeMarkdown(clip(pullRequest.title, 80))}`,
    `${count(fixes, "fix", "fixes")}${fixRunId ? ", one at work" : ""}`,
    `${formatDuration(expiresAt - Date.now())} left`,
  ];
  return `- ${facts.join(" · ")}`;
}

/** Ends the watch of `ref`, with its fix. Without `ref`, it ends this thread's watch, or the requester's only one. */
export async function stopWatch(context: ManagePorts, ref: Ref | undefined): Promise<TaskResult<never>> {
  const { runs, watches, github } = context;
  const id = ref ? await watches.runIdOf(ref) : await impliedWatch(context);
  const run = id === undefined ? undefined : await runs.find(id);
  if (!run) {
    if (!ref) throw new JumpseatError("usage", "Which one? Try `watch stop #123`. `watch` lists yours.");
    // Whether a pull request is watched is told only to someone who may read it.
    await github.issue(ref);
    if (id === undefined) throw new JumpseatError("not_found", `${formatRef(ref)} is not being watched.`);
    const rule = "Only they or an administrator can stop it.";
    throw new JumpseatError("forbidden", `Someone else is watching ${formatRef(ref)}. ${rule}`);
  }
  const data = run.view.data as WatchData | undefined;
  const stopped = [run.order.id, data?.fixRunId].filter((each) => each !== undefined);
  for (const each of stopped) await runs.stop(each);
  const what = data ? ` ${pullLink({ repo: data.repo, ...data.pullRequest })}` : "";
  return say(context, `Stopped watching${what}${data?.fixRunId ? ", and stopped its fix" : ""}.`, { stopped });
}

async function impliedWatch(context: ManagePorts): Promise<string | undefined> {
  const all = await context.watches.own();
  const here = inThread(context, all);
  if (all.length === 0) throw new JumpseatError("not_found", "You are watching nothing.");
  const [only, another] = here.length > 0 ? here : all;
  return another ? undefined : only?.order.id;
}
