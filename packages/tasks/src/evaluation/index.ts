export { evaluateRecall } from "./recall.ts";
export { parseReports } from "./reports.ts";
export { evaluateTypes } from "./issue-types.ts";
