import type { Settings } from "@jumpseat/config";
import { describeRun, toUserError, QUEUED_VIEW, type View } from "@jumpseat/core";
import { exitCodeOf } from "../process/exit-code.ts";
import { followWithCommands } from "../terminal/follow-run.ts";
import { joinService } from "../service/local-service.ts";
import { shutdownSignal } from "../process/signals.ts";
import { joinWords } from "../terminal/join-words.ts";
import { printable } from "../terminal/output.ts";

/** `jumpseat run`: submits one command and returns the exit code. Only the result goes to standard output. */
export async function run(settings: Settings, words: string[], json: boolean): Promise<number> {
  const text = joinWords(words);
  const stop = shutdownSignal();
  let id: string | null = null;
  let view: View = { ...QUEUED_VIEW, status: "stopped", error: { code: "stopped", message: "Stopped." } };
  try {
    const service = await joinService(settings);
    try {
      id = await service.submit({ text });
      view = (await followWithCommands(service, id, { stop, silent: json })) ?? view;
    } finally {
      await service.close();
    }
  } catch (error) {
    const { code, message } = toUserError(error);
    view = { ...QUEUED_VIEW, status: "failed", error: { code, message } };
  }

  if (json) console.log(JSON.stringify({ ...describeRun("", text, view), id }, null, 2));
  if (view.error) console.error(printable(view.error.message));
  return exitCodeOf(view);
}
