import { randomUUID } from "node:crypto";
import { idOf, type Suggestion, type CompletionQuery } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { z } from "zod";

const WAIT_MS = 2000;

const suggestions = z.array(z.object({ label: z.string(), value: z.string() }));

/** Only a worker acts as the requester, so even a completion is a run. It is erased once it has been read. */
export async function suggest(
  { runs }: Store,
  { kind, text, repo, requester, place }: CompletionQuery,
): Promise<Suggestion[]> {
  const id = idOf(randomUUID());
  const request = { key: id, requester, text, scope: `${place.platform}:${place.channel}`, unattended: true };
  const command = { name: "suggest", text: `${kind} ${text}`, options: { repo } };
  try {
    await runs.create(
      { id, request, command, conversation: id, createdAt: Date.now() },
      { lane: "instant", group: id, concurrency: 0 },
    );
    for await (const { event } of runs.events.follow(id, AbortSignal.timeout(WAIT_MS))) {
      if (event.type === "ended") return suggestions.parse(event.data);
    }
  } catch {
    // No completions are an answer too.
  } finally {
    runs.erase(id).catch(() => undefined);
  }
  return [];
}
