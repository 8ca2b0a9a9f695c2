import type { BaseCommit } from "@jumpseat/core";

/** The branches that Jumpseat, other coding agents and update bots push to, and the heads of pull requests. */
const AUTOMATED_BRANCH = /^(?:jumpseat|copilot|claude|codex|cursor|devin|dependabot|renovate|pull|refs\/pull)\//i;

/** Whether only people with write access chose the commit's contents, so that its install scripts can be trusted. */
export function isTrustedCommit({ repo, branch, isPullHead, fork }: BaseCommit): boolean {
  if (isPullHead || fork !== undefined) return false;
  return branch === repo.defaultBranch || !AUTOMATED_BRANCH.test(branch.replace(/^(?:refs\/)?heads\//, ""));
}
