import type { Log } from "@jumpseat/core";
import type { Worker } from "bullmq";

/**
 * Starts a BullMQ worker that was made with `autorun: false`, once its connections are set up. If that fails, as it does
 * for a user without INFO, a running worker retries without ever yielding, which freezes the whole process.
 */
export function runWhenReady(worker: Pick<Worker, "waitUntilReady" | "run" | "closing">, log: Log): void {
  worker
    .waitUntilReady()
    .then(() => worker.run())
    .catch((err: unknown) => worker.closing ?? log.error({ err }, "cannot take jobs from a queue"));
}
