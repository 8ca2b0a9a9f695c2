import { progressKey } from "@jumpseat/coding";
import { formatRef, type ButtonPress, type Request } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { BUTTON_EXPIRED, NOT_YOUR_BUTTON } from "./run-inputs.ts";

/**
 * The request that a press of Watch stands for. It answers in the thread of the run that opened the pull request. That
 * run is not resumed, so the button works while it is busy with a follow-up, and after a fleet has closed.
 */
export async function watchRequest({ runs, kv }: Store, { key, runId, requester }: ButtonPress): Promise<Request> {
  const [run, progress] = await Promise.all([runs.entry(runId), kv.get(progressKey(runId))]);
  if (!run || !progress?.pull) throw BUTTON_EXPIRED;
  const { request, command, conversation } = run.order;
  if (request.requester.id !== requester.id) throw NOT_YOUR_BUTTON;
  const ref = formatRef({ repo: progress.origin.repo.name, number: progress.pull.number });
  const { model, private: isPrivate } = command.options;
  const text = ["watch", ref, model && `--model ${model}`, isPrivate && "--private"].filter(Boolean).join(" ");
  const { place, external, scope } = request;
  return { key, requester, text, place, external, scope, conversation, startedBy: { runId, thread: run.thread } };
}
