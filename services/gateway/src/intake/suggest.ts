import { randomUUID } from "node:crypto";
import { idOf, type Suggestion, type CompletionQuery } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { z } from "zod";

const WAIT_MS = 2000;

const suggestions = z.array(z.object({ label: z.string(), value: z.string() }));

/**
 * Returns autocomplete suggestions. Only workers call GitHub with the requester's credentials, so the lookup is a short
 * run, which is erased once its result has been read.
 */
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
    // On a timeout or any other failure, offer no suggestions.
  } finally {
    runs.erase(id).catch(() => undefined);
  }
  return [];
}
