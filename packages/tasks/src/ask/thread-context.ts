import { formatRef } from "@jumpseat/core";
import {
  paragraphs,
  pathsInHand,
  readRequestContext,
  type FollowedInstructions,
  type RequestContext,
  type RequestContextPorts,
} from "@jumpseat/toolkit";
import { lastClearedPostKey } from "../conversations/conversation-store.ts";
import type { Conversation } from "../conversations/conversation.ts";
import { isImportPost } from "../conversations/import-cli.ts";

export interface ThreadContext extends Pick<RequestContext, "text" | "images"> {
  seen: Conversation["seen"];
  /** The files that the mentioned pull requests change. */
  changedFiles: { repo: string; path: string }[];
}

/**
 * Reads the part of the request's context that the model has not been given yet. Returns it with the updated `seen`
 * markers, to save once the turn succeeds.
 */
export async function readThreadContext(
  context: RequestContextPorts,
  { seen, exchanges, droppedFiles }: Conversation,
): Promise<ThreadContext> {
  const { chat, kv, request } = context;
  const thread = request.place?.thread ?? "";
  const [history = [], cleared] = await Promise.all([chat?.history(), kv.get(lastClearedPostKey(context, thread))]);

  // In an ongoing conversation, the agent's session already has the bot's answers and the requester's last question, so
  // those messages are filtered out.
  const isOngoing = thread in seen.posts || (exchanges.length > 0 && history.some(({ own }) => own));
  const since = seen.posts[thread] ?? cleared ?? "";
  const fresh = history.filter((post) => post.id > since && !isImportPost(post));
  const previous = exchanges.at(-1);
  const lastQuestions = previous ? [previous.question, ...previous.followUps.map(({ text }) => text)] : [];
  const questionPosts = lastQuestions.map((words) => fresh.find(({ own, text }) => !own && text.includes(words)));
  const posts = fresh
    .filter((post) => !(isOngoing && (post.own || questionPosts.includes(post))))
    .map((post) => (post.id > (droppedFiles?.[thread] ?? "") ? post : { ...post, attachments: [] }));
  const { text, images, discussions } = await readRequestContext(context, {
    newPosts: posts,
    knownRefs: seen.refs,
  });
  return {
    text,
    images,
    changedFiles: discussions.flatMap(
      ({ issue, changes }) => changes?.files.map(({ path }) => ({ repo: issue.repo, path })) ?? [],
    ),
    seen: {
      refs: [...seen.refs, ...discussions.map(({ issue }) => formatRef(issue))],
      posts: { ...seen.posts, [thread]: history.at(-1)?.id ?? since },
    },
  };
}

/** Adds the repository's instructions for the files that the thread is about. */
export async function addInstructions(
  reading: Promise<ThreadContext>,
  { repo, forPaths }: FollowedInstructions,
): Promise<ThreadContext> {
  const thread = await reading;
  const changed = thread.changedFiles.filter((file) => file.repo === repo).map(({ path }) => path);
  return { ...thread, text: paragraphs(await forPaths([...changed, ...pathsInHand(thread.text)]), thread.text) };
}
