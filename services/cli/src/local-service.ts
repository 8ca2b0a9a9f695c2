import { randomUUID } from "node:crypto";
import type { Settings } from "@jumpseat/config";
import { fold, JumpseatError, QUEUED, repeat, within, type Request, type View } from "@jumpseat/core";
import { createSubmit } from "@jumpseat/gateway";
import type { Worker } from "@jumpseat/worker";
import { createLog } from "./log.ts";
import { openStorage } from "./storage.ts";

/** The service as the terminal uses it. */
export interface LocalService {
  /** Queues a command and gives its view each time that it changes, the last time as it has ended. */
  run: (request: Pick<Request, "text">, signal: AbortSignal) => AsyncGenerator<{ id: string; view: View }>;
  close: () => Promise<void>;
}

const REDIS_WAIT_MS = 2000;

/** Joins the service that has these settings. Whenever that has no worker, one runs in this process. */
export async function joinService(settings: Settings): Promise<LocalService> {
  // The terminal shows the answer and any error itself, so the log speaks only when it is asked to.
  const log = createLog(settings, settings.logLevel === "info" ? "error" : settings.logLevel);
  const storage = await openStorage(settings, log);
  const store = storage.connect("fail-fast");
  await within(settings.redisUrl ? REDIS_WAIT_MS : 30_000, store.ready()).catch(async (cause: unknown) => {
    await storage.close();
    const message = "Redis is not answering. Try again in a minute, or check REDIS_URL.";
    throw new JumpseatError("unavailable", message, { cause });
  });

  let worker: Promise<Worker> | undefined;
  const ensureWorker = async (): Promise<void> => {
    if (worker || (await store.roster.list()).length > 0) return;
    const brief = { ...settings, limits: { ...settings.limits, drainSeconds: 1 } };
    worker = import("@jumpseat/worker").then(({ startWorker }) => startWorker(brief, storage.connect("wait"), log));
    await worker;
  };
  const stopWatching = repeat(1000, ensureWorker, (err) => log.error({ err }, "could not start a worker"));
  const submit = createSubmit(settings, store, log);

  return {
    async *run(request, signal) {
      const submission = await submit({
        ...request,
        key: `cli:${randomUUID()}`,
        requester: { id: "cli", kind: "operator" },
      });
      if (submission.outcome === "refused") throw new JumpseatError(submission.code, submission.message);
      if (submission.outcome === "ignored") return;
      let view = QUEUED;
      for await (const { event } of store.runs.follow(submission.runId, signal)) {
        view = fold(view, event);
        yield { id: submission.runId, view };
      }
    },
    async close() {
      stopWatching();
      await (await worker)?.stop();
      await storage.close();
    },
  };
}
