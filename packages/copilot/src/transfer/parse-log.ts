import { decodeText, JumpseatError, parseJson } from "@jumpseat/core";
import { z } from "zod";

const envelopeSchema = z.object({
  type: z.string(),
  id: z.string().optional(),
  agentId: z.string().nullish(),
  ephemeral: z.boolean().nullish(),
  data: z.unknown().optional(),
});

/** An event whose `data` has not been validated yet, and the number of its line. */
export type LogEvent = z.infer<typeof envelopeSchema> & { line: number };

/** Parsing blocks the worker, and a file of 10 MB could hold millions of short lines. */
export const MAX_LINES = 50_000;

const WHERE = "The Copilot CLI keeps a session in `~/.copilot/session-state/<id>/events.jsonl`.";

export function damaged(line: number, problem: string): JumpseatError {
  return new JumpseatError("usage", `That file is damaged: line ${line} ${problem}. Attach a complete, unedited copy.`);
}

/** Parses an `events.jsonl` with any line ends, in any encoding that `decodeText` knows. */
export function parseLog(file: Uint8Array): LogEvent[] {
  const events: LogEvent[] = [];
  const lines = decodeText(file)
    .trimEnd()
    .split(/\r\n?|\n/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) {
    const limit = `${MAX_LINES.toLocaleString("en")} lines`;
    throw new JumpseatError("too_large", `That file has more than ${limit}, which is the most that I can import.`);
  }
  for (const [index, text] of lines.entries()) {
    if (text.trim() === "") continue;
    const event = envelopeSchema.safeParse(parseJson(text.trim())).data;
    if (events.length === 0 && event?.type !== "session.start") {
      const problem = "That file is not a session: its first line is not a `session.start` event in JSON.";
      throw new JumpseatError("usage", `${problem} ${WHERE}`);
    }
    if (!event) throw damaged(index + 1, "is not a whole event in JSON");
    if (events.length > 0 && event.type === "session.start" && !event.agentId)
      throw damaged(index + 1, "starts a second session");
    events.push({ ...event, line: index + 1 });
  }
  if (events.length === 0) throw new JumpseatError("usage", `That file is empty. ${WHERE}`);
  return events;
}
