/** Decides what is said about each review thread. The agent's report counts only as far as the push bears it out. */
import { inlineCode } from "@jumpseat/core";
import { closeCodeFences, paragraphs } from "@jumpseat/toolkit";
import type { RoundThread, ThreadReports } from "./types.ts";

export interface RoundWork {
  /** False if the agent failed or was stopped. */
  isFinished: boolean;
  reports: ThreadReports;
  /** The commit that holds the agent's change, once it has been pushed. */
  commit?: string;
  files: string[];
  isVerified: boolean;
  /** The agent has read something that the pull request's readers may not see, so its words stay off GitHub. */
  isPrivate: boolean;
  /** The requester gave instructions of their own, so a changed file need not be a response to a comment. */
  hasInstructions: boolean;
}

export interface ThreadOutcome {
  thread: RoundThread;
  isChanged: boolean;
  /** For the requester, in Markdown: what was changed, or why nothing was. */
  reason: string;
  /** What to post in the thread. Without it, the thread stays open for the next fix. */
  reply?: string;
  /** It was a task, and the agent neither did it nor said why not. */
  isMissed?: boolean;
}

const UNASKED = {
  finding: "It is a finding of Jumpseat's review that nobody has asked to have fixed.",
  outsider: "Nobody who may write to the repository has asked for it.",
};

const REPLY_START = /^\s*(?:Changed in [\da-f]{40}|Left as it is\.|[\da-f]{40} changes )/;

export function threadOutcome(thread: RoundThread, work: RoundWork): ThreadOutcome {
  const { isFinished, reports, commit, files, isVerified, isPrivate, hasInstructions } = work;
  const left = (reason: string): ThreadOutcome => ({ thread, isChanged: false, reason });
  const missed = (reason: string): ThreadOutcome => ({ ...left(reason), isMissed: true });
  const report = reports[thread.id];
  const explanation = report && closeCodeFences(report.explanation);
  const caveat = !isVerified && "The commit is unverified.";

  if (report?.outcome === "changed" && explanation && commit) {
    const reply = paragraphs(`Changed in ${commit}.`, !isPrivate && explanation, caveat);
    return { thread, isChanged: true, reason: explanation, reply };
  }
  if (thread.source !== "writer") return left(UNASKED[thread.source]);
  if (!isFinished) return missed("The work was not finished.");
  if (report?.outcome === "changed") return missed("The agent reported a change, but made none.");
  if (explanation) {
    const reply = paragraphs("Left as it is.", isPrivate ? "The requester was told why." : explanation);
    return thread.isAnswered ? left(explanation) : { ...left(explanation), reply };
  }
  if (hasInstructions && !thread.isRequestThread) return left("The agent did not take it up.");
  // An agent that reports on some threads has left the others out on purpose.
  if (!commit || !files.includes(thread.path) || Object.keys(reports).length > 0)
    return missed("The agent did not take it up.");
  const reason = `${commit} changes ${inlineCode(thread.path)}. The agent did not say whether that settles this comment.`;
  return { thread, isChanged: true, reason, reply: paragraphs(reason, caveat) };
}

/** Whether a comment of Jumpseat's is such a reply, and not a question or a refusal that a command there has got. */
export function isThreadReply(body: string): boolean {
  return REPLY_START.test(body);
}

/** The same for every run that answers one comment, so that GitHub gets one reply to it. */
export function replyKey({ commentId, isAnswered }: RoundThread, commit = ""): string {
  return isAnswered ? `fix:${commentId}:${commit}` : `fix:${commentId}`;
}
