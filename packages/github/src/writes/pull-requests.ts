import { clip, JumpseatError, messageOf, type Issue, type PullRequestDraft } from "@jumpseat/core";
import { z } from "zod";
import { newDescription, updatedDescription } from "./description.ts";
import { escapeMentions, escapeClosingKeywords } from "../comments/text.ts";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import type { GitHubWrite } from "./write.ts";

type PullRequestSummary = Pick<Issue, "number" | "url" | "state">;

/** GitHub's limit is 256 characters. This leaves room for the "Draft: " prefix. */
const MAX_TITLE = 240;

const pullSchema = z
  .object({
    number: z.number(),
    html_url: z.string(),
    state: z.string(),
    draft: z.boolean().nullish(),
    merged_at: z.string().nullish(),
    body: z.string().nullish(),
  })
  .transform((raw): { proposed: PullRequestSummary; isOpen: boolean; body: string } => {
    const isOpen = raw.state === "open";
    const state = isOpen ? (raw.draft ? "draft" : "open") : raw.merged_at ? "merged" : "closed";
    return { proposed: { number: raw.number, url: raw.html_url, state }, isOpen, body: raw.body ?? "" };
  });

type ExistingPullRequest = z.infer<typeof pullSchema>;

/**
 * Opens a draft pull request for a branch, or updates Jumpseat's sections in the open one. A closed or merged one is
 * left unchanged.
 */
export function openPullRequestWrite(proposal: PullRequestDraft): GitHubWrite<PullRequestSummary> {
  const { repo, head, base } = proposal;
  const path = `/repos/${repo}/pulls`;
  const title =
    clip(escapeClosingKeywords(escapeMentions(proposal.title.replace(/\s+/g, " ").trim(), repo)), MAX_TITLE) || head;
  const body = newDescription(proposal);

  async function existing(rest: RestClient): Promise<ExistingPullRequest | undefined> {
    // Without the owner, GitHub ignores the filter and lists every pull request.
    const filter = encodeURIComponent(`${repo.slice(0, repo.indexOf("/"))}:${head}`);
    const pulls = await rest.get(`${path}?state=all&per_page=100&head=${filter}`, z.array(pullSchema));
    return pulls.find(({ isOpen }) => isOpen) ?? pulls[0];
  }

  async function open(rest: RestClient, draft: boolean): Promise<ExistingPullRequest> {
    try {
      return await rest.send(
        "POST",
        path,
        { head, base, body, draft, title: draft ? title : `Draft: ${title}` },
        pullSchema,
      );
    } catch (cause) {
      if (statusOf(cause) !== 422) throw cause;
      if (draft && /draft pull requests are not supported/i.test(messageOf(cause))) return open(rest, false);
      // Another attempt of the same run may have opened it meanwhile.
      const raced = await existing(rest);
      if (raced) return raced;
      throw explainRejection(proposal, cause);
    }
  }

  return {
    repo,
    subject: repo,
    verb: `proposed ${head} to`,
    async find(rest) {
      const pull = await existing(rest);
      return pull && (!pull.isOpen || pull.body === updatedDescription(pull.body, proposal))
        ? pull.proposed
        : undefined;
    },
    async send(rest) {
      const pull = (await existing(rest)) ?? (await open(rest, true));
      const updated = updatedDescription(pull.body, proposal);
      if (!pull.isOpen || pull.body === updated) return pull.proposed;
      return (await rest.send("PATCH", `${path}/${pull.proposed.number}`, { body: updated }, pullSchema)).proposed;
    },
  };
}

function explainRejection({ repo, head, base }: PullRequestDraft, cause: unknown): JumpseatError {
  const githubMessage = messageOf(cause);
  const field = /"field":\s*"(head|base)"/.exec(githubMessage)?.[1];
  const other = /No commits between/.test(githubMessage)
    ? `${base} already has all of its commits`
    : "it was found invalid";
  const reason = field ? `there is no branch ${field === "head" ? head : base}` : other;
  const message = `GitHub opened no pull request from ${head} in ${repo}: ${reason}. Check the branches there.`;
  return new JumpseatError("not_found", message, { cause });
}
