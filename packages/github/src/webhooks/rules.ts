import { formatRef, matchesRepo, placeNamed, SECOND, sha256, takeOptions, type Request } from "@jumpseat/core";
import picomatch from "picomatch";
import { issuePlace } from "../comments/index.ts";
import type { WebhookEvent } from "./event.ts";

export interface WebhookRule {
  /** The events that trigger the rule, each written as `event` or `event.action`. */
  on: string[];
  repos?: string[];
  labels?: string[];
  authors?: string[];
  branches?: string[];
  draft?: boolean;
  run: string;
  to: string;
  applyLabels?: string[];
  foldSeconds: number;
  perHour: number;
}

/** Whether the event passes all of the rule's filters. A filter fails if the event has no value for it. */
export function matches(
  { on, repos, labels, authors, branches, draft, to }: WebhookRule,
  event: WebhookEvent,
): boolean {
  const { name, action = "", repo, author, branch } = event;
  return (
    (on.includes(name) || on.includes(`${name}.${action}`)) &&
    (!repos || (repo !== undefined && matchesRepo(repo, repos))) &&
    (!labels || labels.some((label) => event.labels.includes(label.toLowerCase()))) &&
    (!authors || (author !== undefined && authors.includes(author))) &&
    (!branches || (branch !== undefined && picomatch.isMatch(branch, branches))) &&
    (draft === undefined || draft === event.draft) &&
    (to !== "github" || event.subject !== undefined)
  );
}

/**
 * Builds the request that a rule submits. Only the repository's name and the issue's number are taken from the event.
 */
export function ruleRequest(rule: WebhookRule, { repo, subject }: WebhookEvent, delivery: string): Request {
  const id = `rule:${ruleName(rule)}`;
  const needsRepo = repo && !subject && !takeOptions(rule.run, "prose").options.repo;
  return {
    key: `github:${delivery}:${id}`,
    requester: { id, kind: "operator", name: `the rule on ${rule.on.join(", ")}` },
    text: needsRepo ? `${rule.run} --repo ${repo}` : rule.run,
    place: rule.to === "github" && subject ? issuePlace(subject) : placeNamed(rule.to),
    subject,
    unattended: true,
    applyLabels: rule.applyLabels,
    pace: {
      burst: `${id}:${subject ? formatRef(subject) : (repo ?? "")}`,
      foldMs: rule.foldSeconds * SECOND,
      perHour: rule.perHour,
    },
  };
}

/**
 * Derives a name from the rule's content, so that it keeps its name and hourly count when other rules are added or
 * removed.
 */
function ruleName({ on, repos, labels, authors, branches, draft, run, to }: WebhookRule): string {
  const digest = sha256(JSON.stringify([on, repos, labels, authors, branches, draft, run, to]));
  return `${on[0] ?? ""}-${digest.slice(0, 8)}`;
}
