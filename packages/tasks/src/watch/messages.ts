/** What a watch says in its thread. */
import { checkNames, pullLink } from "@jumpseat/coding";
import { escapeMarkdown, formatRef, inlineCode } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { MAX_IN_A_ROW, WATCH_DAYS, type EndReason } from "./decide.ts";
import type { Problem } from "./problems.ts";
import type { WatchState } from "./state.ts";

type WatchedPull = WatchState["pull"];

const END_REASONS: Record<EndReason, string> = {
  merged: "it was merged.",
  closed: "it was closed.",
  expired: `a watch lasts ${WATCH_DAYS} days.`,
  push_limit: `I have pushed ${MAX_IN_A_ROW} times in a row with no word from a person, and it needs more.`,
  no_progress: `${MAX_IN_A_ROW} fixes in a row have pushed nothing, and it needs more.`,
  no_access: "the person who started the watch no longer has access.",
  refused: "a fix cannot push to it.",
  stopped: "you stopped the watch.",
};

export const OLDER_WORKER =
  "The fix waits, because a worker of an older release is running and would open a new pull request instead. " +
  "Jumpseat's operator must upgrade it.";

export function describeStart(pull: WatchedPull, asksFirst: boolean): string {
  return paragraphs(
    `**Watching ${pullLink(pull)}** until it is merged or closed, for up to ${WATCH_DAYS} days.`,
    "A failed check, a review that asks for changes or a conflict starts a fix. I never approve or merge.",
    asksFirst && "I will ask before the first push, because I did not open this pull request.",
  );
}

export function describeFix(pull: WatchedPull, problems: Problem[]): string {
  return `Starting a fix of ${pullLink(pull)}:\n${listProblems(problems)}`;
}

export function describeEmptyFix(pull: WatchedPull): string {
  return `That fix pushed nothing to ${pullLink(pull)}. I will not start another for the same thing, and am still watching.`;
}

export function describeInherited(name: string): string {
  return `${checkNames([name])} fails on the base branch too, so I am leaving it alone.`;
}

export function describeOutage(pull: WatchedPull, reason: string): string {
  return `⚠️ I cannot follow ${pullLink(pull)} just now, and will keep trying. ${reason}`;
}

export function describeEnd(pull: WatchedPull, reason: EndReason, detail?: string): string {
  const mayGoOn = reason === "expired" || reason === "push_limit" || reason === "no_progress";
  return paragraphs(
    `**Stopped watching ${pullLink(pull)}:** ${END_REASONS[reason]}`,
    detail,
    mayGoOn && `${inlineCode(`watch ${formatRef(pull)}`)} starts again.`,
  );
}

export function listProblems(problems: Problem[]): string {
  const [checks, reviewers, [base]] = [
    namesOf(problems, "check"),
    namesOf(problems, "review"),
    namesOf(problems, "conflict"),
  ];
  const lines = [
    checks.length > 0 && `${checkNames(checks)} failed.`,
    reviewers.length > 0 && `${reviewers.map(escapeMarkdown).join(", ")} asked for changes.`,
    base !== undefined && `It conflicts with ${inlineCode(base)}.`,
  ];
  return lines.flatMap((line) => (line ? `- ${line}` : [])).join("\n");
}

export function namesOf(problems: Problem[], kind: Problem["kind"]): string[] {
  return [...new Set(problems.filter((problem) => problem.kind === kind).map(({ name }) => name))];
}
