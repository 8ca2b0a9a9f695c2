/** The Markdown that tells the requester what a round found, and what it left. */
import { clip, count, escapeMarkdown, formatRef, inlineCode, type PullStatus, type Ref } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { threadOutcome, type ThreadOutcome } from "./thread-outcomes.ts";
import type { PullFixData, PullRound } from "./types.ts";

const MAX_NAMES = 10;
const MAX_REASON = 300;
const UNASKED = "not part of this request.";
const NO_WORK = {
  isFinished: false,
  reports: {},
  files: [],
  isVerified: false,
  isPrivate: false,
  hasInstructions: false,
};

export function pullLink(pull: Ref & { url: string }): string {
  return `[${escapeMarkdown(formatRef(pull))}](${pull.url})`;
}

/** The number of threads, reviews and comments in which a writer asks for something. */
function commentCount({ threads, findings, reviews, comments }: PullRound): number {
  return threads.filter(({ source }) => source === "writer").length + findings + reviews.length + comments.length;
}

/** Whether the pull request has anything for an agent to do. */
export function hasTasks(round: PullRound): boolean {
  return commentCount(round) + round.checks.length > 0;
}

/** A title that holds nobody's words, because it can become a commit's subject. */
export function roundTitle(round: PullRound): string {
  const [hasComments, hasChecks] = [commentCount(round) > 0, round.checks.length > 0];
  if (hasComments) return hasChecks ? "Address review comments and fix failing checks" : "Address review comments";
  return hasChecks ? "Fix failing checks" : "Apply the requested changes";
}

export function listWork(round: PullRound, words: string): string {
  const comments = commentCount(round);
  return bullets(
    words && `What you asked for: ${escapeMarkdown(clip(words.replace(/\s+/g, " "), MAX_REASON))}`,
    comments > 0 && count(comments, "review comment"),
    round.checks.length > 0 && `${count(round.checks.length, "failed check")}: ${checkNames(round.checks)}`,
    round.wantsMerge && "A merge of the base",
  );
}

export function listThreads(outcomes: ThreadOutcome[]): string {
  return bullets(
    ...outcomes.map(({ thread: { path, line, url }, reason }) => {
      const place = escapeMarkdown(line ? `${path}:${line}` : path);
      return `[${place}](${url}): ${clip(reason.replace(/```\w*/g, "`").replace(/\s+/g, " "), MAX_REASON)}`;
    }),
  );
}

/** What a round leaves, and why. Empty if it leaves nothing. */
export function describeLeft({ inheritedChecks, unasked }: PullRound, outcomes: ThreadOutcome[]): string {
  const items = [
    listThreads(outcomes.filter(({ isChanged }) => !isChanged)),
    bullets(
      inheritedChecks.length > 0 && `${checkNames(inheritedChecks)}: failing on the base too.`,
      unasked.comments > 0 && `${count(unasked.comments, "review comment")}: ${UNASKED}`,
      unasked.checks.length > 0 && `${checkNames(unasked.checks)}: failing, but ${UNASKED}`,
      unasked.conflict && `A conflict with the base: ${UNASKED}`,
    ),
  ].filter(Boolean);
  return items.length > 0 ? ["Left:", ...items].join("\n") : "";
}

export function describeGaps(gaps: string[]): string {
  return gaps.map((gap) => `⚠️ ${gap}`).join("\n");
}

export function describeNothingToDo(pull: PullStatus, round: PullRound): string {
  const { pendingChecks, gaps } = round;
  return paragraphs(
    `**Nothing to do on ${pullLink(pull)}.** I found no comment, failed check or conflict that this request covers.`,
    pendingChecks > 0 && `Still running: ${count(pendingChecks, "check")}.`,
    describeLeft(round, untouchedThreads(round)),
    describeGaps(gaps),
    `For another change, describe it: ${inlineCode(`fix ${formatRef(pull)} <what to change>`)}.`,
  );
}

/** The `data` of a run that has not started to work. */
export function idleData(pull: PullStatus, round: PullRound, outcome: PullFixData["outcome"]): PullFixData {
  const { repo, number, url, head } = pull;
  return {
    repo,
    pullRequest: { number, url, branch: head.branch, commit: head.commit },
    outcome,
    pushed: false,
    verified: false,
    checks: round.checks,
    inheritedChecks: round.inheritedChecks,
    threads: threadData(untouchedThreads(round)),
  };
}

export function threadData(outcomes: ThreadOutcome[]): PullFixData["threads"] {
  return outcomes.map(({ thread: { url, path, line }, isChanged, reason }) => {
    return { url, path, line, outcome: isChanged ? "changed" : "left", reason };
  });
}

function untouchedThreads({ threads }: PullRound): ThreadOutcome[] {
  return threads.map((thread) => threadOutcome(thread, NO_WORK));
}

export function checkNames(names: string[]): string {
  const shown = names.slice(0, MAX_NAMES).map((name) => inlineCode(clip(name, 100)));
  return shown.join(", ") + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "");
}

function bullets(...items: (string | false)[]): string {
  return items.flatMap((item) => (item ? `- ${item}` : [])).join("\n");
}
