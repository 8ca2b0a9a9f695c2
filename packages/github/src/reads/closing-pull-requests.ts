import type { Issue, Ref } from "@jumpseat/core";
import { z } from "zod";
import type { RestClient } from "../api/rest.ts";
import { issueSchema } from "../api/schemas.ts";

const MAX_PAGES = 10;
/** One of GitHub's closing keywords, and then `#1`, `owner/name#1` or an issue's URL. */
const CLOSES =
  /\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?[ \t]+(?:([\w.-]+\/[\w.-]+)?#|https?:\/\/[^\s/]+\/([\w.-]+\/[\w.-]+)\/issues\/)(\d+)\b/gi;
/** Keywords have no effect in code, or in a comment such as those of a pull request template. */
const INERT = /(`{3,})[^]*?(?:\1|$)|`[^`\n]*`|<!--[^]*?(?:-->|$)/g;

const sourceSchema = z.intersection(z.object({ repository_url: z.string() }), issueSchema);
/** Each kind of event has its own shape, and only a `cross-referenced` one has a `source`. */
const timelineSchema = z.array(z.object({ source: z.object({ issue: sourceSchema.nullish() }).nullish() }));

/**
 * Finds the open pull requests that would close an issue. Its timeline has an event for each one that mentions it, and
 * the description tells a fix from a mere mention. A link made in the sidebar is missed, because its `connected` event
 * does not name the pull request. Other repositories are left out, because the requester may not be allowed to see them.
 */
export async function readClosingPullRequests(rest: RestClient, ref: Ref): Promise<Issue[]> {
  const { repo, number } = ref;
  const found = new Map<number, Issue>();
  let pages = 0;
  for await (const { data } of rest.pages(`/repos/${repo}/issues/${number}/timeline?per_page=100`, timelineSchema)) {
    for (const { repository_url, ...pull } of data.flatMap(({ source }) => source?.issue ?? [])) {
      const isInRepo = repository_url.toLowerCase().endsWith(`/repos/${repo.toLowerCase()}`);
      const isOpen = pull.kind === "pull request" && (pull.state === "open" || pull.state === "draft");
      if (isInRepo && isOpen && closes(pull.body, ref)) found.set(pull.number, { ...pull, repo });
    }
    if (++pages === MAX_PAGES) break;
  }
  return [...found.values()];
}

function closes(description: string, { repo, number }: Ref): boolean {
  return [...description.replace(INERT, "\n").matchAll(CLOSES)].some(
    ([, named, linked, digits]) =>
      Number(digits) === number && (named ?? linked ?? repo).toLowerCase() === repo.toLowerCase(),
  );
}
