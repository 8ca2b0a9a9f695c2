export { NO_EXCLUSIONS, type Exclusions } from "./exclusions.ts";
export { LintNames } from "./names.ts";
export { parseLintRevision } from "./parse-revision.ts";
export { describeLintScope, reportLint } from "./report.ts";
export { beginLint, nextLintRound, type LintState } from "./rounds.ts";
export { validateLintBatch } from "./validate-batch.ts";
