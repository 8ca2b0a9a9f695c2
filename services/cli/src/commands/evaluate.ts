import { readFile } from "node:fs/promises";
import type { Settings } from "@jumpseat/config";
import { JumpseatError, messageOf } from "@jumpseat/core";
import { evaluateRecall, evaluateTypes, parseReports } from "@jumpseat/tasks/evaluation";
import { createLog } from "../process/log.ts";
import { shutdownSignal } from "../process/signals.ts";

const NO_MODEL = "The F1 of the type needs a model. Set JUMPSEAT_PROVIDER_URL or COPILOT_GITHUB_TOKEN.";

/** `jumpseat evaluate`: measures duplicate detection and issue type classification on a file of labelled issues. */
export async function evaluate(settings: Settings, file: string, sample: number): Promise<void> {
  const text = await readFile(file, "utf8").catch((cause: unknown) => {
    throw new JumpseatError("usage", `Cannot read ${file}: ${messageOf(cause)}. Name a file of JSON lines.`, { cause });
  });
  const reports = parseReports(text, file);
  console.log(evaluateRecall(reports));
  if (!reports.some(({ type }) => type)) return;

  const { withServiceAgent } = await import("@jumpseat/worker");
  const signal = shutdownSignal();
  const scores = await withServiceAgent(settings, { log: createLog(settings, "error"), signal }, (agent) => {
    console.error("Asking the model for types…");
    return evaluateTypes(reports, agent, sample);
  }).catch((cause: unknown) => {
    throw signal.aborted ? new JumpseatError("stopped", "Stopped before all types were judged.", { cause }) : cause;
  });
  console.log(`\n${scores ?? NO_MODEL}`);
}
