import { clip, formatRef, type Ref, type Review } from "@jumpseat/core";
import { z } from "zod";
import { defuse, markerOf } from "./comments/text.ts";
import type { Rest } from "./rest.ts";
import type { Write } from "./write.ts";

/** GitHub takes 65,536 characters, and the marker needs some. */
const MAX_BODY = 65_000;

const postSchema = z.object({ id: z.number(), html_url: z.string(), body: z.string().nullish() });

const safe = (body: string, repo: string): string => clip(defuse(body, repo), MAX_BODY);

export function marked(body: string, repo: string, key: string): string {
  return `${markerOf(key)}\n\n${safe(body, repo)}`;
}

async function findMarked(rest: Rest, path: string, key: string): Promise<z.infer<typeof postSchema> | undefined> {
  return (await rest.all(path, postSchema)).find(({ body }) => body?.startsWith(markerOf(key)));
}

export function commenting(ref: Ref, body: string, key: string): Write<string> {
  const path = `/repos/${ref.repo}/issues/${ref.number}/comments`;
  return posting(ref, "commented on", path, { body: marked(body, ref.repo, key) }, key);
}

export function reviewing(ref: Ref, { commit, body, comments }: Review, key: string): Write<string> {
  const review = {
    event: "COMMENT",
    commit_id: commit,
    body: marked(body, ref.repo, key),
    comments: comments.map(({ path, line, body }) => ({ path, line, side: "RIGHT", body: safe(body, ref.repo) })),
  };
  return posting(ref, "reviewed", `/repos/${ref.repo}/pulls/${ref.number}/reviews`, review, key);
}

export function uncommenting(ref: Ref, key: string): Write<true> {
  const path = `/repos/${ref.repo}/issues/${ref.number}/comments`;
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb: "deleted a comment on",
    find: async (rest) => ((await findMarked(rest, path, key)) ? undefined : true),
    async send(rest) {
      const comment = await findMarked(rest, path, key);
      if (comment) await rest.send("DELETE", `/repos/${ref.repo}/issues/comments/${comment.id}`, {}, z.unknown());
      return true;
    },
  };
}

function posting(ref: Ref, verb: string, path: string, post: object, key: string): Write<string> {
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb,
    find: async (rest) => (await findMarked(rest, path, key))?.html_url,
    send: async (rest) => (await rest.send("POST", path, post, postSchema)).html_url,
  };
}
