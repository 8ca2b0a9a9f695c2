import { JumpseatError, TO_REQUESTER, type RunEntry, type Task } from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { describeRun, inThreadOrNewest, isRunId, namesRun, recentRuns, runById } from "./find-runs.ts";

const isRetryable = ({ status }: RunEntry): boolean =>
  status === "failed" || status === "degraded" || status === "stopped";

export const retry: Task = {
  name: "retry",
  forms: [["[id]", "Run again what failed, fell short or was stopped, in its own thread"]],
  lane: "instant",
  public: true,
  audience: TO_REQUESTER,
  takes: isRunId,
  fits: namesRun,

  async run(context) {
    const { command, request, runs } = context;
    const isNamed = !/^(?:it|that|this|please)?$/i.test(command.text);
    const [run] = isNamed
      ? [await runById(context, command.text)]
      : inThreadOrNewest(context, (await recentRuns(context)).filter(isRetryable));
    if (!run) throw new JumpseatError("not_found", "None of your recent runs has failed. `tasks` lists them.");
    if (run.order.request.requester.id !== request.requester.id) {
      throw new JumpseatError("forbidden", "A run acts as the one who asked for it, so only they can retry it.");
    }
    if (!isRetryable(run))
      throw new JumpseatError("usage", `${describeRun(run)} has not failed. To repeat it, give its command again.`);
    await runs.retry(run.order.id);
    return say(context, `Running ${describeRun(run)} again, in its own thread.`, { retried: run.order.id });
  },
};
