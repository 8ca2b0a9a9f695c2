import { formatRef, JumpseatError, type CloseReason, type Issue, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { issueSchema } from "../api/schemas.ts";
import { escapeMentions } from "../comments/text.ts";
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
  return issueWrite(ref, `removed ${label} from`, (issue) => !hasLabel(issue, label), ["DELETE", subpath]);
}

export function closeIssueWrite(ref: Ref, reason: CloseReason): GitHubWrite<true> {
  const body = { state: "closed", state_reason: reason };
  return issueWrite(ref, "closed", ({ state }) => state === "closed" || state === "merged", ["PATCH", "", body]);
}

export function reopenIssueWrite(ref: Ref): GitHubWrite<true> {
  return issueWrite(ref, "reopened", ({ state }) => state !== "closed", ["PATCH", "", { state: "open" }]);
}

export function retitleWrite(ref: Ref, wanted: string): GitHubWrite<true> {
  const title = escapeMentions(wanted, ref.repo);
  return issueWrite(ref, "changed the title of", (issue) => issue.title === title, ["PATCH", "", { title }]);
}

export function assignWrite(ref: Ref, login: string): GitHubWrite<true> {
  return assigneeWrite(ref, login, "POST");
}

export function unassignWrite(ref: Ref, login: string): GitHubWrite<true> {
  return assigneeWrite(ref, login, "DELETE");
}

/** GitHub answers with success even when it ignores an assignee, so the issue in its response is checked. */
function assigneeWrite(ref: Ref, login: string, method: "POST" | "DELETE"): GitHubWrite<true> {
  const adding = method === "POST";
  const isDone = ({ assignees = [] }: Pick<Issue, "assignees">): boolean =>
    assignees.some((each) => each.toLowerCase() === login.toLowerCase()) === adding;
  const responseSchema = issueSchema.transform((issue): true => {
    if (isDone(issue)) return true;
    const limits = adding ? " The assignee needs access to the repository too, and an issue takes at most 10." : "";
    throw new JumpseatError("forbidden", `GitHub ignored it. Changing assignees needs push access.${limits}`);
  });
  const verb = adding ? `assigned ${login} to` : `unassigned ${login} from`;
  return issueWrite(ref, verb, isDone, [method, "/assignees", { assignees: [login] }], responseSchema);
}

function issueWrite(
  ref: Ref,
  verb: string,
  isDone: (issue: Omit<Issue, "repo">) => boolean,
  [method, subpath, body]: ["POST" | "PATCH" | "DELETE", string, object?],
  responseSchema: z.ZodType<true> = ignoredResponseSchema,
): GitHubWrite<true> {
  const path = `/repos/${ref.repo}/issues/${ref.number}`;
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb,
    find: async (rest) => isDone(await rest.get(path, issueSchema)) || undefined,
    send: (rest) => rest.send(method, path + subpath, body, responseSchema),
  };
}
