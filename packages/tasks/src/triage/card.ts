import { createHash } from "node:crypto";
import { count, type Issue } from "@jumpseat/core";
import { previewOf } from "../shared/issue-preview.ts";
import type { SimilarIssue } from "../similar/find.ts";
import type { Assessment } from "./assess.ts";

/** What was decided about an issue, with all that is needed to take it back. `key` names its comment. */
export type TriageAction = { by: string } & (
  | { kind: "labels"; labels: string[] }
  | { kind: "reply"; text: string; key: string }
  | { kind: "duplicate"; of: number; key: string }
  | { kind: "close" | "keep" }
);

/** An issue as it was last shown. Of the body only a hash is kept, since a deck stores every card that it has dealt. */
export type IssueSnapshot = Omit<Issue, "body"> & { bodyHash: string };

export interface TriageCard {
  issue: IssueSnapshot;
  /** The body's first sentence, as a Markdown quote. */
  quote?: string;
  /** Absent until the repository's index has been consulted. */
  similar?: SimilarIssue[];
  assessment?: Assessment;
  /** Why the model, which was asked, gave no assessment. */
  fault?: string;
  deeds: TriageAction[];
}

/** These say what became of an issue, and nothing about a new one that resembles it. */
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

/** The model's choice first, then the index's. */
export function duplicatesOf({ similar = [], assessment }: TriageCard): SimilarIssue[] {
  const named = similar.filter(({ number }) => assessment?.duplicates.includes(number));
  return [...new Set([...named, ...similar.filter(({ likely }) => likely)])].slice(0, 2);
}

/** The labels to add: the model's, or without it those of the likeliest duplicate and of most near issues. */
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

export function changesBetween(shown: IssueSnapshot, now: IssueSnapshot): string[] {
  const added = now.commentCount - shown.commentCount;
  return [
    now.state !== shown.state && (now.state === "open" ? "it was reopened" : "it was closed"),
    (now.title !== shown.title || now.bodyHash !== shown.bodyHash) && "it was edited",
    String(now.labels.toSorted()) !== String(shown.labels.toSorted()) && "its labels changed",
    added > 0 && `it has ${count(added, "new comment")}`,
  ].filter((change) => change !== false);
}

/** The card once `deed` is done, so that its own write is not taken for someone else's change. */
export function withAction(card: TriageCard, action: TriageAction): TriageCard {
  const issue = { ...card.issue };
  if (action.kind === "labels") issue.labels = [...issue.labels, ...action.labels];
  if (action.kind === "close" || action.kind === "duplicate") issue.state = "closed";
  if ("key" in action) issue.commentCount += 1;
  return { ...card, issue, deeds: [...card.deeds.filter(({ kind }) => kind !== "keep"), action] };
}

export function withoutAction(card: TriageCard, action: TriageAction): TriageCard {
  const issue = { ...card.issue };
  if (action.kind === "labels") issue.labels = issue.labels.filter((label) => !hasLabel(action.labels, label));
  if (action.kind === "close" || action.kind === "duplicate") issue.state = "open";
  if ("key" in action) issue.commentCount -= 1;
  return { ...card, issue, deeds: card.deeds.filter((other) => other !== action) };
}
