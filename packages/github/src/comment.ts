import { createHash } from "node:crypto";
import { clip, formatRef, mapProse, type Ref } from "@jumpseat/core";
import { z } from "zod";
import type { Write } from "./write.ts";

/** GitHub takes 65,536 characters, and the marker needs some. */
const MAX_BODY = 65_000;
/** A link, which stays whole, or an at sign in any spelling that could start a mention. */
const LINK_OR_AT = /(\bhttps?:\/\/[^\s<>()[\]]+)|(?<![a-z\d])(?:@|&#0*64;|&#x0*40;|&commat;)/gi;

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
      // The marker is first, where no open code fence can make it visible.
      const marked = `${marker}\n\n${clip(defuseMentions(body), MAX_BODY)}`;
      return (await rest.send("POST", path, { body: marked }, commentSchema)).html_url;
    },
  };
}

function markerOf(key: string): string {
  return `<!-- jumpseat:${createHash("sha256").update(key).digest("hex").slice(0, 32)} -->`;
}

/** A zero-width space after the at sign keeps the name readable, and notifies nobody. */
function defuseMentions(markdown: string): string {
  return mapProse(markdown, (prose) => prose.replace(LINK_OR_AT, (at, link?: string) => link ?? `${at}\u200b`));
}
