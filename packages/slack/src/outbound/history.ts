import type { ChatPost } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import type { SlackDirectory } from "../directory.ts";
import type { SlackLocation } from "../ids.ts";
import { readMessage, readOwnMessage } from "../messages/read.ts";
import { readMessages, type SlackPost } from "./posts.ts";

const MAX_OLDEST_POSTS = 20;
const MAX_NEWEST_POSTS = 180;
const NAMES_MS = 5000;

/** Reads the messages of a thread that precede the message `before`. In a long thread, the middle is left out. */
export async function readHistory(
  client: WebClient,
  directory: SlackDirectory,
  location: SlackLocation,
  before?: string,
): Promise<ChatPost[]> {
  const posts: SlackPost[] = [];
  for await (const post of readMessages(client, location)) {
    if (before && post.ts >= before) break;
    if (posts.push(post) > MAX_OLDEST_POSTS + MAX_NEWEST_POSTS) posts.splice(MAX_OLDEST_POSTS, 1);
  }
  if (posts.length === 0) return [];
  const self = await directory.self();
  const chatPosts = await directory.withNames(NAMES_MS, (nameOf) =>
    posts.map((post): ChatPost => {
      const own = post.user === self;
      return { id: post.ts, own, ...(own ? readOwnMessage : readMessage)(post, nameOf) };
    }),
  );
  return chatPosts.filter(({ text }) => text);
}
