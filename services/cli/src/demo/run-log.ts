import type { Log } from "@jumpseat/core";
import { pino } from "pino";
import { z } from "zod";

const entrySchema = z.discriminatedUnion("msg", [
  z.object({ msg: z.literal("request accepted"), runId: z.string() }),
  z.object({
    msg: z.literal("run ended"),
    runId: z.string(),
    status: z.enum(["succeeded", "degraded", "failed", "stopped"]),
  }),
]);

type LoggedEndStatus = Extract<z.output<typeof entrySchema>, { msg: "run ended" }>["status"];

/**
 * A logger that records which runs were accepted and how they ended, and prints nothing. The demo needs it because
 * nothing in Slack marks an answer as complete.
 */
export class RunLog {
  readonly accepted: string[] = [];
  readonly ended = new Map<string, LoggedEndStatus>();
  readonly log: Log = pino({}, { write: (line) => this.#read(line) });

  #read(line: string): void {
    const { data: entry } = entrySchema.safeParse(JSON.parse(line));
    if (entry?.msg === "request accepted") this.accepted.push(entry.runId);
    if (entry?.msg === "run ended") this.ended.set(entry.runId, entry.status);
  }
}
