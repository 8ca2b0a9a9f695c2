import { formatRef, hasCode, type Ref, type TaskContext } from "@jumpseat/core";
import { describeIssue } from "@jumpseat/toolkit";
import { lastClearedPostKey, type Conversation } from "../conversations/conversation-store.ts";
import { describeThread } from "../shared/describe-thread.ts";

const MAX_SUBJECTS = 3;

export interface ThreadContext {
  texts: string[];
  seen: Conversation["seen"];
}

/**
 * Reads the thread's messages and issues that the model has not been given yet. Returns them as prompt text, with the
 * updated `seen` markers to save once the turn succeeds.
 */
export async function readThreadContext(
  context: Pick<TaskContext, "chat" | "kv" | "github" | "request">,
  subjects: Ref[],
  { seen, exchanges }: Conversation,
): Promise<ThreadContext> {
  const { chat, kv, github, request } = context;
  const thread = request.place?.thread ?? "";
  const unseen = subjects.filter((ref) => !seen.refs.includes(formatRef(ref))).slice(0, MAX_SUBJECTS);
  const [history = [], cleared, ...issues] = await Promise.all([
    chat?.history(),
    kv.get(lastClearedPostKey(context, thread)),
    ...unseen.map((ref) => github.discussion(ref).then(describeIssue, emptyIfInaccessible)),
  ]);

  // In an ongoing conversation, the agent's session already has the bot's answers and the requester's last question, so
  // those messages are filtered out.
  const isOngoing = thread in seen.posts || (exchanges.length > 0 && history.some(({ own }) => own));
  const since = seen.posts[thread] ?? cleared ?? "";
  const fresh = history.filter(({ id }) => id > since);
  const previous = exchanges.at(-1);
  const lastQuestions = previous ? [previous.question, ...previous.followUps.map(({ text }) => text)] : [];
  const questionPosts = lastQuestions.map((words) => fresh.find(({ own, text }) => !own && text.includes(words)));
  const posts = fresh.filter((post) => !(isOngoing && (post.own || questionPosts.includes(post))));
  return {
    texts: [...issues.filter(Boolean), ...(posts.length > 0 ? [describeThread(posts, 30_000)] : [])],
    seen: {
      refs: [...seen.refs, ...unseen.map(formatRef)],
      posts: { ...seen.posts, [thread]: history.at(-1)?.id ?? since },
    },
  };
}

/** A user who cannot read the thread's issue can still ask; the model then gets only the thread's messages. */
function emptyIfInaccessible(error: unknown): string {
  if (hasCode(error, "forbidden", "not_found", "sign_in")) return "";
  throw error;
}
