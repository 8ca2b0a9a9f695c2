import type { Discussion } from "@jumpseat/core";
import { describeIssue, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";

export const SYSTEM = `You summarize GitHub issues and pull requests for a busy maintainer who is reading in chat.

Write two or three plain sentences: what it is about, and its key problem or, for a pull request, its key change and risk. Where the discussion has moved things on, say where they stand now.
Then write one last line that starts with "**Recommended action:**" and names one concrete next step.

Use only what you are given. Add no heading, list or greeting, and do not repeat the title.

${UNTRUSTED_DATA_RULE}`;

export function summaryPrompt(discussion: Discussion): string {
  return `Summarize this ${discussion.issue.kind}.\n\n${describeIssue(discussion)}`;
}
