import type { Discussion } from "@jumpseat/core";
import { describeIssue, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";

export const SYSTEM = `You summarize GitHub issues and pull requests for a busy maintainer who is reading in chat.

Write two or three plain sentences: what it is about, and its key problem or, for a pull request, its key change and risk. Where the discussion has moved things on, say where they stand now.
Then write one last line that starts with "**Recommended action:**" and names one concrete next step.

Use only what you are given. Add no heading, list or greeting, and do not repeat the title.

${UNTRUSTED_DATA_RULE}`;

/** The answer is cached, and checks and reviews change by the minute, so code reports them. */
const NO_VERDICT = " You are not shown its checks, reviews or conflicts, so do not say whether it is ready to merge.";

export function summaryPrompt(discussion: Discussion): string {
  const { kind } = discussion.issue;
  return `Summarize this ${kind}.${kind === "pull request" ? NO_VERDICT : ""}\n\n${describeIssue(discussion)}`;
}
