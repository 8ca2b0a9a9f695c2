import { JumpseatError, type Issue, type IssueDraft } from "@jumpseat/core";
import { statusOf } from "../api/failures.ts";
import { issueSchema } from "../api/schemas.ts";
import { escapeMentions, markerOf } from "../comments/text.ts";
import { listIssues } from "../reads/lists.ts";
import { bodyWithMarker } from "./comments.ts";
import type { GitHubWrite } from "./write.ts";

export function createIssueWrite({ repo, title, body, labels }: IssueDraft, key: string): GitHubWrite<Issue> {
  return {
    repo,
    subject: repo,
    verb: "opened an issue in",
    // The search index lags behind writes, so an earlier attempt's issue is looked for in the list of the newest.
    async find(rest) {
      const { issues } = await listIssues(rest, repo, { state: "all", sort: "created" });
      return issues.find((issue) => issue.body.startsWith(markerOf(key)));
    },
    async send(rest) {
      const issue = { title: escapeMentions(title, repo), body: bodyWithMarker(body, repo, key), labels };
      try {
        return { ...(await rest.send("POST", `/repos/${repo}/issues`, issue, issueSchema)), repo };
      } catch (cause) {
        if (statusOf(cause) !== 410) throw cause;
        throw new JumpseatError("not_found", `${repo} has its issues turned off. Choose another repository.`, {
          cause,
        });
      }
    },
  };
}
