import type { ChatPost } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { z } from "zod";
import { STEPS_BLOCK } from "../content.ts";
import type { SlackUserDirectory } from "./user-directory.ts";
import type { SlackLocation } from "../ids.ts";
import { readMessages, type SlackPost } from "./posts.ts";
import { fromSlack } from "../text.ts";

const MAX_OLDEST_POSTS = 20;
const MAX_NEWEST_POSTS = 180;

/** Reads the messages of a thread that precede the message `before`. In a long thread, the middle is left out. */
export async function readHistory(
  client: WebClient,
  directory: SlackUserDirectory,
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
  const chatPosts = await Promise.all(
    posts.map(async (post): Promise<ChatPost> => {
      const own = post.user === self;
      const author = post.bot_profile?.name ?? (post.user ? await directory.nameOf(post.user) : "an app");
      const files = post.files.flatMap(({ name }) => (name ? [`[file: ${name}]`] : []));
      const text = [own ? botMessageText(post) : fromSlack(post.text), ...files].filter(Boolean).join("\n");
      return { id: post.ts, author, own, text };
    }),
  );
  return chatPosts.filter(({ text }) => text);
}

/**
 * Recovers the text of one of the bot's messages from its blocks. The `text` field is truncated and lacks the footer's
 * links.
 */
function botMessageText({ blocks, text }: SlackPost): string {
  const shown = blocks.filter(({ type, block_id: id }) => type !== "actions" && id !== STEPS_BLOCK);
  const parts = shown.map((block) => textIn(nodeSchema.safeParse(block).data ?? {}).trim());
  return parts.filter(Boolean).join("\n\n") || fromSlack(text);
}

/** Matches any block or element. Slack returns posted Markdown as rich text, header and table blocks. */
const nodeSchema = z.object({
  type: z.string().optional(),
  url: z.string().optional(),
  get text() {
    return z.union([z.string(), nodeSchema]).optional();
  },
  get elements() {
    return z.array(nodeSchema).optional();
  },
  get rows() {
    return z.array(z.array(nodeSchema)).optional();
  },
});

function textIn({ type, url, text = "", elements, rows }: z.infer<typeof nodeSchema>): string {
  if (rows) return rows.map((cells) => cells.map(textIn).join(" | ")).join("\n");
  if (elements) {
    const parts = elements.map(textIn);
    if (type === "rich_text_list") return parts.map((item) => `- ${item}`).join("\n");
    if (type === "rich_text_preformatted") return `\`\`\`\n${parts.join("")}\n\`\`\``;
    return parts.join(type === "rich_text" ? "\n" : "");
  }
  if (typeof text !== "string") return textIn(text);
  if (url) return text ? `[${text}](${url})` : url;
  return type === "mrkdwn" ? fromSlack(text) : text;
}
