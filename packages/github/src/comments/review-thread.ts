import { codeBlock, inlineCode, messageOf, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { commentSchema, type Comment } from "./comment.ts";

/** A hunk ends at the line that was commented on, and in a new file it starts at the first line. */
const HUNK_LINES = 30;

const reviewCommentSchema = commentSchema.extend({
  in_reply_to_id: z.number().nullish(),
  path: z.string(),
  line: z.number().nullish(),
  diff_hunk: z.string(),
});

/**
 * The id of a review thread as a `Place` has it. It has the form of a link to the pull request, so `parseRef` reads it,
 * and a worker of a release that knows no review threads answers in the conversation.
 */
export function reviewThreadId({ repo, number }: Ref, firstId: number): string {
  return `review/${repo}/pull/${number}#discussion_r${firstId}`;
}

/** The id of a review thread's first comment. Undefined if `thread` is a conversation. */
export function firstCommentOf(thread: string): number | undefined {
  return Number(/#discussion_r(\d+)$/.exec(thread)?.[1]) || undefined;
}

/** The comments on some lines of a pull request. GitHub identifies such a thread by its first comment. */
export class ReviewThread {
  readonly id: string;
  readonly #path: string;

  constructor(
    pull: Ref,
    private readonly firstId: number,
  ) {
    this.id = reviewThreadId(pull, firstId);
    this.#path = `/repos/${pull.repo}/pulls/${pull.number}/comments`;
  }

  /** The thread's comments, oldest first, and a description of the code that they are about. */
  async read(rest: RestClient): Promise<{ comments: Comment[]; code?: string }> {
    const all = await rest.all(this.#path, reviewCommentSchema);
    const comments = all.filter(({ id, in_reply_to_id }) => (in_reply_to_id ?? id) === this.firstId);
    const [first] = comments;
    return { comments, code: first && describeCode(first) };
  }

  /**
   * Returns undefined if the thread takes no reply: its first comment was deleted, or the token's owner has a pending
   * review of the pull request, during which GitHub refuses their replies.
   */
  async reply(rest: RestClient, body: string): Promise<Comment | undefined> {
    try {
      return await rest.send("POST", `${this.#path}/${this.firstId}/replies`, { body }, commentSchema);
    } catch (error) {
      if (statusOf(error) === 404 || (statusOf(error) === 422 && /pending review/i.test(messageOf(error)))) return;
      throw error;
    }
  }
}

function describeCode({ path, line, diff_hunk: hunk }: z.infer<typeof reviewCommentSchema>): string {
  const place = `This review thread is on ${inlineCode(path)}${line ? `, line ${line}` : ""}.`;
  return hunk ? `${place}\n\n${codeBlock(hunk.split("\n").slice(-HUNK_LINES).join("\n"))}` : place;
}
