import {
  abortable,
  clip,
  escapeMarkdown,
  JumpseatError,
  linkAbort,
  SECOND,
  toUserError,
  type IssueDraft,
} from "@jumpseat/core";
import { searchSimilar, type SimilarityDeps } from "../../similar/find.ts";

const DEADLINE_MS = 10 * SECOND;
const SHOWN = 3;

/**
 * Says in Markdown which issues the draft is likely to duplicate, or why that is not known. Indexing that misses the
 * deadline stops, and the next search continues from there.
 */
export async function describeDuplicates(ports: SimilarityDeps, draft: IssueDraft): Promise<string> {
  const deadline = new AbortController();
  const tooSlow = new JumpseatError("timeout", "Reading the repository's issues took too long.");
  const timer = setTimeout(() => deadline.abort(tooSlow), DEADLINE_MS);
  const unlinkAbort = linkAbort(deadline, ports.signal);
  const { github, kv, settings } = ports;
  const now = new Date().toISOString();
  try {
    // Progress is not shown, because a search that is abandoned would leave its step running.
    const search = searchSimilar(
      { github, kv, settings, signal: deadline.signal, emit: () => undefined },
      { ...draft, number: 0, state: "open", createdAt: now, updatedAt: now },
    );
    const { matches, incompleteBecause } = await abortable(search, deadline.signal);
    const lines = matches
      .filter(({ likely }) => likely)
      .slice(0, SHOWN)
      .map(({ number, url, title, state }) => `- [#${number}](${url}) ${escapeMarkdown(clip(title, 100))} · ${state}`);
    const found = lines.length > 0 && `Likely duplicates:\n${lines.join("\n")}`;
    if (!incompleteBecause) return found || "No likely duplicates were found.";
    return `${found ? `${found}\n\n` : ""}⚠️ Not every issue could be checked for duplicates. ${incompleteBecause.message}`;
  } catch (error) {
    ports.signal.throwIfAborted();
    return `⚠️ Duplicates could not be checked. ${toUserError(error).message}`;
  } finally {
    clearTimeout(timer);
    unlinkAbort();
  }
}
