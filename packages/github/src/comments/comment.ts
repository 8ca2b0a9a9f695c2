import type { ChatPost } from "@jumpseat/core";
import { z } from "zod";
import { authorSchema } from "../api/schemas.ts";
import { markerIn, textOf } from "./text.ts";

/** What a comment in a conversation and a comment in a review thread have in common. */
export const commentSchema = z.object({
  id: z.number(),
  user: authorSchema,
  body: z
    .string()
    .nullish()
    .transform((body) => body ?? ""),
});
export type Comment = z.infer<typeof commentSchema>;

export function toChatPost({ id, user, body }: Comment): ChatPost {
  return {
    id: String(id).padStart(16, "0"),
    author: user?.login ?? "ghost",
    own: markerIn(body) !== undefined,
    text: textOf(body),
  };
}
