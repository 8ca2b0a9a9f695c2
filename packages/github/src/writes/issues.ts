import { formatRef, type CloseReason, type Issue, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { issueSchema } from "../api/schemas.ts";
import type { GitHubWrite } from "./write.ts";

const ignoredResponseSchema = z.unknown().transform(() => true as const);

const hasLabel = ({ labels }: Pick<Issue, "labels">, wanted: string): boolean =>
  labels.some((label) => label.toLowerCase() === wanted.toLowerCase());

export function addLabelsWrite(ref: Ref, labels: string[]): GitHubWrite<true> {
  const isDone = (issue: Pick<Issue, "labels">): boolean => labels.every((label) => hasLabel(issue, label));
  return issueWrite(ref, `added ${labels.join(", ")} to`, isDone, ["POST", "/labels", { labels }]);
}

export function removeLabelWrite(ref: Ref, label: string): GitHubWrite<true> {
  const subpath = `/labels/${encodeURIComponent(label)}`;
  return issueWrite(ref, `removed ${label} from`, (issue) => !hasLabel(issue, label), ["DELETE", subpath, {}]);
}

export function closeIssueWrite(ref: Ref, reason: CloseReason): GitHubWrite<true> {
  const body = { state: "closed", state_reason: reason };
  return issueWrite(ref, "closed", ({ state }) => state === "closed" || state === "merged", ["PATCH", "", body]);
}

export function reopenIssueWrite(ref: Ref): GitHubWrite<true> {
  return issueWrite(ref, "reopened", ({ state }) => state !== "closed", ["PATCH", "", { state: "open" }]);
}

function issueWrite(
  ref: Ref,
  verb: string,
  isDone: (issue: Omit<Issue, "repo">) => boolean,
  [method, subpath, body]: ["POST" | "PATCH" | "DELETE", string, object],
): GitHubWrite<true> {
  const path = `/repos/${ref.repo}/issues/${ref.number}`;
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb,
    find: async (rest) => isDone(await rest.get(path, issueSchema)) || undefined,
    send: (rest) => rest.send(method, path + subpath, body, ignoredResponseSchema),
  };
}
