import { formatRef, JumpseatError, type Ref } from "@jumpseat/core";
import { z } from "zod";
import type { RestClient } from "../api/rest.ts";
import { markerOf } from "../comments/text.ts";
import { bodyWithMarker, explainPendingReview } from "./comments.ts";
import type { GitHubWrite } from "./write.ts";

const commentSchema = z.object({
  id: z.number(),
  in_reply_to_id: z.number().nullish(),
  html_url: z.string(),
  body: z.string(),
});
type ReviewComment = z.infer<typeof commentSchema>;

export function replyInThreadWrite(ref: Ref, commentId: number, body: string, key: string): GitHubWrite<string> {
  const path = `/repos/${ref.repo}/pulls/${ref.number}/comments`;
  const subject = formatRef(ref);
  // GitHub takes a reply only to a thread's first comment. `find`, which always runs before `send`, looks that up.
  let firstId = commentId;

  async function readThread(rest: RestClient): Promise<ReviewComment[]> {
    const comments = await rest.all(path, commentSchema);
    const named = comments.find(({ id }) => id === commentId);
    if (!named)
      throw new JumpseatError("not_found", `That review comment is no longer on ${subject}, so it cannot be answered.`);
    firstId = named.in_reply_to_id ?? named.id;
    return comments.filter(({ in_reply_to_id }) => in_reply_to_id === firstId);
  }

  return {
    repo: ref.repo,
    subject,
    verb: "replied in a review thread of",
    find: async (rest) => (await readThread(rest)).find((reply) => reply.body.startsWith(markerOf(key)))?.html_url,
    async send(rest) {
      const reply = { body: bodyWithMarker(body, ref.repo, key) };
      const sent = rest.send("POST", `${path}/${firstId}/replies`, reply, commentSchema);
      return (await sent.catch((cause: unknown) => explainPendingReview(cause, subject))).html_url;
    },
  };
}
