export { validateLintBatch } from "./validate-batch.ts";
export { reportLint } from "./report.ts";
export { beginLint, nextLintRound, type LintState } from "./rounds.ts";
