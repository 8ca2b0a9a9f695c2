/** How much of each source a request's context holds. docs/context.md states the same figures. */
export const BUDGETS = {
  threadCharacters: 30_000,
  postCharacters: 4000,
  quotedCharacters: 20_000,
  files: 5,
  /** Shared between all the text files. */
  fileCharacters: 120_000,
  issues: 5,
  /** The most relevant issue is described in full. Each of the others gets this share of the same limits. */
  otherIssueShare: 0.25,
} as const;
