/** How much one conversation may store. Past a limit it is compacted, and it does not grow past the ceiling. */

import type { Conversation } from "./conversation.ts";

/** The questions and answers, as JSON. Each turn has some overhead, so this limits their number too. */
export const TEXT_LIMIT_BYTES = 256 * 2 ** 10;
export const TEXT_CEILING_BYTES = 2 * TEXT_LIMIT_BYTES;
/** The saved session, compressed, which also has the tools' results and the attachments. */
export const SESSION_LIMIT_BYTES = 8 * 2 ** 20;
export const SESSION_CEILING_BYTES = 2 * SESSION_LIMIT_BYTES;

const MAX_ALLOWED_SCOPES = 100;
const MAX_SEEN_REFS = 500;
const MAX_SEEN_THREADS = 100;

export const textBytes = ({ exchanges }: Conversation): number => Buffer.byteLength(JSON.stringify(exchanges));

export const sessionBytes = ({ snapshot }: Conversation): number => snapshot?.state.length ?? 0;

/** Drops the oldest approvals and markers. At worst the requester is asked again, or the model reads something twice. */
export function withBoundedLists(conversation: Conversation): Conversation {
  const { allowed, seen, droppedFiles } = conversation;
  return {
    ...conversation,
    allowed: allowed.slice(-MAX_ALLOWED_SCOPES),
    seen: {
      refs: seen.refs.slice(-MAX_SEEN_REFS),
      posts: newestThreads(seen.posts),
    },
    droppedFiles: droppedFiles && newestThreads(droppedFiles),
  };
}

function newestThreads(markers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(markers).slice(-MAX_SEEN_THREADS));
}
