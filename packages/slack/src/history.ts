import type { ChatPost } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { z } from "zod";
import { STEPS_BLOCK } from "./blocks.ts";
import type { Directory } from "./directory.ts";
import type { Spot } from "./ids.ts";
import { read, type Post } from "./posts.ts";
import { fromSlack } from "./text.ts";

const KEPT_AT_START = 20;
const KEPT_AT_END = 180;

/** The posts of a thread that are older than the ts `before`. */
export async function history(
  client: WebClient,
  directory: Directory,
  spot: Spot,
  before?: string,
): Promise<ChatPost[]> {
  const posts: Post[] = [];
  for await (const post of read(client, spot)) {
    if (before && post.ts >= before) break;
    if (posts.push(post) > KEPT_AT_START + KEPT_AT_END) posts.splice(KEPT_AT_START, 1);
  }
  if (posts.length === 0) return [];
  const self = await directory.self();
  const told = await Promise.all(
    posts.map(async (post): Promise<ChatPost> => {
      const own = post.user === self;
      const author = post.bot_profile?.name ?? (post.user ? await directory.nameOf(post.user) : "an app");
      const files = post.files.flatMap(({ name }) => (name ? [`[file: ${name}]`] : []));
      const text = [own ? ownText(post) : fromSlack(post.text), ...files].filter(Boolean).join("\n");
      return { id: post.ts, author, own, text };
    }),
  );
  return told.filter(({ text }) => text);
}

/** The `text` field of the bot's message has only its start; the whole is in the blocks, and so are the footer's links. */
function ownText({ blocks, text }: Post): string {
  const shown = blocks.filter(({ type, block_id: id }) => type !== "actions" && id !== STEPS_BLOCK);
  const parts = shown.map((block) => textIn(nodeSchema.safeParse(block).data ?? {}).trim());
  return parts.filter(Boolean).join("\n\n") || fromSlack(text);
}

/** Any block or element. Slack gives Markdown back as rich text, headers and tables. */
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
