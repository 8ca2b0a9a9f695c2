export { withServiceAgent } from "./service-agent.ts";
export { startWorker, type Worker } from "./worker.ts";
