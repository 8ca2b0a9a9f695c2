export { handlePlanResponse, presentPlan, type ApprovalState } from "./plan/approval.ts";
export { parsePlan } from "./plan/parse-plan.ts";
export { planFleet, revisePlan } from "./plan/plan-fleet.ts";
export { planLintFleet } from "./plan/plan-lint-fleet.ts";
export { progressKey, type FleetProgress, type ProgressPorts } from "./progress.ts";
export { executePlan, type ExecutionPorts } from "./schedule/execute-plan.ts";
export {
  checkoutBase,
  initialProgress,
  subscribeToThread,
  threadListenerKey,
  toTitle,
  type CheckoutPorts,
} from "./start.ts";
export { runTrack } from "./track/run-track.ts";
export type { Track } from "./types.ts";
