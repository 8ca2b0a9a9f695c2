import { formatRef, hasCode, type Ref, type TaskContext } from "@jumpseat/core";
import { lastClearedPostKey, type Conversation } from "../conversations/conversation-store.ts";
import { describeIssue } from "@jumpseat/toolkit";
import { describeThread } from "../shared/describe-thread.ts";

const MAX_SUBJECTS = 3;

/** What the thread holds that the conversation has not seen yet, and the marks to keep once it has. */
export async function readThreadContext(
  context: TaskContext,
  subjects: Ref[],
  { seen, exchanges }: Conversation,
): Promise<{ texts: string[]; seen: Conversation["seen"] }> {
  const { chat, kv, github, request } = context;
  const thread = request.place?.thread ?? "";
  const unseen = subjects.filter((ref) => !seen.refs.includes(formatRef(ref))).slice(0, MAX_SUBJECTS);
  const [history = [], cleared, ...issues] = await Promise.all([
    chat?.history(),
    kv.get(lastClearedPostKey(context, thread)),
    ...unseen.map((ref) => github.discussion(ref).then(describeIssue, emptyIfInaccessible)),
  ]);

  // Once a conversation is under way in a thread, the bot's own posts and the person's questions are in its session.
  const isUnderWay = thread in seen.posts || (exchanges.length > 0 && history.some(({ own }) => own));
  const since = seen.posts[thread] ?? cleared ?? "";
  const fresh = history.filter(({ id }) => id > since);
  const previous = exchanges.at(-1);
  const said = previous ? [previous.question, ...previous.followUps.map(({ text }) => text)] : [];
  const echoes = said.map((words) => fresh.find(({ own, text }) => !own && text.includes(words)));
  const posts = fresh.filter((post) => !(isUnderWay && (post.own || echoes.includes(post))));
  return {
    texts: [...issues.filter(Boolean), ...(posts.length > 0 ? [describeThread(posts, 30_000)] : [])],
    seen: {
      refs: [...seen.refs, ...unseen.map(formatRef)],
      posts: { ...seen.posts, [thread]: history.at(-1)?.id ?? since },
    },
  };
}

/** Someone who may not read the thread's issue can still ask, with what the thread itself shows. */
function emptyIfInaccessible(error: unknown): string {
  if (hasCode(error, "forbidden", "not_found", "sign_in")) return "";
  throw error;
}
