import { clip, formatRef, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { defuse, markerOf } from "./comments/text.ts";
import type { Write } from "./write.ts";

/** GitHub takes 65,536 characters, and the marker needs some. */
const MAX_BODY = 65_000;

const commentSchema = z.object({ html_url: z.string(), body: z.string().nullish() });

export function commenting(ref: Ref, body: string, key: string): Write<string> {
  const path = `/repos/${ref.repo}/issues/${ref.number}/comments`;
  const marker = markerOf(key);
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb: "commented on",
    find: async (rest) => (await rest.all(path, commentSchema)).find(({ body }) => body?.startsWith(marker))?.html_url,
    async send(rest) {
      const marked = `${marker}\n\n${clip(defuse(body, ref.repo), MAX_BODY)}`;
      return (await rest.send("POST", path, { body: marked }, commentSchema)).html_url;
    },
  };
}
