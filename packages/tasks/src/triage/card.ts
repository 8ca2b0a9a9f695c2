import { createHash } from "node:crypto";
import { count, type Issue } from "@jumpseat/core";
import { previewOf } from "../shared/issue-preview.ts";
import type { SimilarIssue } from "../similar/find.ts";
import type { Assessment } from "./assess.ts";

/**
 * A decision on an issue, with what is needed to undo it. `key` is the idempotency key of the comment that it posts.
 */
export type TriageAction = { by: string } & (
  | { kind: "labels"; labels: string[] }
  | { kind: "reply"; text: string; key: string }
  | { kind: "duplicate"; of: number; key: string }
  | { kind: "close" | "keep" }
);

/**
 * An issue as it was last shown. Only a hash of the body is kept, because a session stores every card that it has
 * shown.
 */
type IssueSnapshot = Omit<Issue, "body"> & { bodyHash: string };

export interface TriageCard {
  issue: IssueSnapshot;
  /** The body's first sentence, as a Markdown quote. */
  quote?: string;
  /** Absent until the similarity index has been searched. */
  similar?: SimilarIssue[];
  assessment?: Assessment;
  /** The error message, if the model was asked for an assessment and failed. */
  fault?: string;
  /** The actions taken on this issue, oldest first. The property's name is part of the saved state. */
  deeds: TriageAction[];
}

/** Labels that record an issue's status or resolution. They are not copied to similar issues. */
const STATUS_LABEL = /duplicate|invalid|won.?t.?fix|stale|fixed|resolved|released|needs|waiting/i;

export function cardOf(issue: Issue): TriageCard {
  const { body, ...rest } = issue;
  const bodyHash = createHash("sha256").update(body).digest("base64url");
  return { issue: { ...rest, bodyHash }, quote: /^> .*/m.exec(previewOf(issue))?.[0], deeds: [] };
}

export const hasLabel = (labels: string[], wanted: string): boolean =>
  labels.some((label) => label.toLowerCase() === wanted.toLowerCase());

export const hasDone = ({ deeds }: TriageCard, ...kinds: TriageAction["kind"][]): boolean =>
  deeds.some(({ kind }) => kinds.includes(kind));

/** Returns up to two likely duplicates: those that the model named first, then those that the index rates as likely. */
export function duplicatesOf({ similar = [], assessment }: TriageCard): SimilarIssue[] {
  const named = similar.filter(({ number }) => assessment?.duplicates.includes(number));
  return [...new Set([...named, ...similar.filter(({ likely }) => likely)])].slice(0, 2);
}

/**
 * Returns the labels to suggest. They are the model's or, without an assessment, those of the likeliest duplicate plus
 * any that three of the five nearest issues share.
 */
export function labelsOf(card: TriageCard): string[] {
  const near = card.similar?.slice(0, 5).filter(({ score }) => score > 0) ?? [];
  const common = near
    .flatMap(({ labels }) => labels)
    .filter((label) => near.filter(({ labels }) => labels.includes(label)).length >= 3);
  const borrowed = [...(duplicatesOf(card)[0]?.labels ?? []), ...common].filter((label) => !STATUS_LABEL.test(label));
  return [...new Set(card.assessment?.labels ?? borrowed)].filter((label) => !hasLabel(card.issue.labels, label));
}

export function replyOf(card: TriageCard): string {
  return hasDone(card, "reply") ? "" : (card.assessment?.reply ?? "");
}

/** Describes, for the user, how an issue has changed since it was shown. */
export function changesBetween(shown: IssueSnapshot, now: IssueSnapshot): string[] {
  const added = now.commentCount - shown.commentCount;
  return [
    now.state !== shown.state && (now.state === "open" ? "it was reopened" : "it was closed"),
    (now.title !== shown.title || now.bodyHash !== shown.bodyHash) && "it was edited",
    String(now.labels.toSorted()) !== String(shown.labels.toSorted()) && "its labels changed",
    added > 0 && `it has ${count(added, "new comment")}`,
  ].filter((change) => change !== false);
}

/**
 * Records the action and applies it to the snapshot, so that our own write is not later mistaken for someone else's
 * change.
 */
export function withAction(card: TriageCard, action: TriageAction): TriageCard {
  const issue = { ...card.issue };
  if (action.kind === "labels") issue.labels = [...issue.labels, ...action.labels];
  if (action.kind === "close" || action.kind === "duplicate") issue.state = "closed";
  if ("key" in action) issue.commentCount += 1;
  return { ...card, issue, deeds: [...card.deeds.filter(({ kind }) => kind !== "keep"), action] };
}

/** The inverse of `withAction`. */
export function withoutAction(card: TriageCard, action: TriageAction): TriageCard {
  const issue = { ...card.issue };
  if (action.kind === "labels") issue.labels = issue.labels.filter((label) => !hasLabel(action.labels, label));
  if (action.kind === "close" || action.kind === "duplicate") issue.state = "open";
  if ("key" in action) issue.commentCount -= 1;
  return { ...card, issue, deeds: card.deeds.filter((other) => other !== action) };
}
