import type { Settings } from "@jumpseat/config";
import { describeRun, explain, QUEUED, textOf, type View } from "@jumpseat/core";
import { exitCodeOf } from "./exit-code.ts";
import { joinService } from "./local-service.ts";
import { onShutdown } from "./signals.ts";
import { GrowingText, printable, styled } from "./terminal.ts";

/** `jumpseat run`: one command through the queue. Only the result goes to standard output. */
export async function run(settings: Settings, text: string, json: boolean): Promise<number> {
  const shutdown = onShutdown();
  const output = new GrowingText();
  let last: { id: string | null; view: View } = { id: null, view: QUEUED };
  try {
    const service = await joinService(settings);
    try {
      for await (last of service.run({ text }, shutdown)) if (!json) output.show(textOf(last.view));
    } finally {
      await service.close();
    }
  } catch (error) {
    const { code, message } = shutdown.aborted ? { code: "stopped" as const, message: "Stopped." } : explain(error);
    last.view = { ...last.view, status: shutdown.aborted ? "stopped" : "failed", error: { code, message } };
  }

  const { id, view } = last;
  output.end();
  if (json) console.log(JSON.stringify({ ...describeRun(id ?? "", text, view), id }, null, 2));
  else printFooters(view);
  if (view.error) console.error(printable(view.error.message));
  return exitCodeOf(view);
}

function printFooters({ replies }: View): void {
  for (const { footer = [] } of replies) {
    const line = footer.map(({ text, url }) => url ?? text).join(" · ");
    if (line) console.error(styled("dim", printable(line), process.stderr));
  }
}
