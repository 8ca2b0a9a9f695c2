import { randomUUID } from "node:crypto";
import type { Settings } from "@jumpseat/config";
import {
  applyEvent,
  QUEUED_VIEW,
  repeat,
  runIdOf,
  type CommandIntake,
  type Request,
  type Requester,
  type View,
} from "@jumpseat/core";
import { createCommandIntake, createRequestService } from "@jumpseat/gateway";
import type { Worker } from "@jumpseat/worker";
import { connectForCommand } from "./storage.ts";

/** The client that `jumpseat run` and `jumpseat chat` use. It talks to Redis directly, with no HTTP. */
export interface LocalService {
  /** Returns the run's id, or throws if the request is refused. */
  submit: (request: Pick<Request, "text" | "conversation">) => Promise<string>;
  /** Yields the run's view after each event, until the run ends. */
  watch: (runId: string, signal: AbortSignal) => AsyncGenerator<View>;
  /** The ids of the runs that a conversation's turn has started, oldest first. */
  startedBy: (runId: string) => Promise<string[]>;
  press: (runId: string, action: string) => Promise<void>;
  /** Answers the question that a run is asking. */
  reply: (runId: string, text: string) => Promise<void>;
  close: () => Promise<void>;
}

const CLI_REQUESTER: Requester = { id: "cli", kind: "operator" };

/**
 * Connects to the installation that these settings describe, and starts a worker in this process if it has none. With a
 * `folder`, every run executes in this process, since other workers may be unable to read that folder.
 */
export async function joinService(settings: Settings, folder?: string): Promise<LocalService> {
  const { storage, store, log } = await connectForCommand(settings);
  const requestService = createRequestService(settings, store, log);
  const onError = (err: unknown): void => log.error({ err }, "the local worker failed");

  let worker: Promise<Worker> | undefined;
  /** A pinned run is on no queue, so it is handed to the local worker. Its first dispatch id is always "1". */
  const runIfPinned = async (runId: string): Promise<void> => {
    if (folder) (await worker)?.handle({ runId, dispatchId: "1" }).catch(onError);
  };
  const sharedIntake = createCommandIntake(settings, store, log);
  const intake: CommandIntake = {
    ...sharedIntake,
    async submit(request, consoleUrl) {
      const submission = await sharedIntake.submit(request, consoleUrl);
      if (submission.outcome === "accepted") await runIfPinned(submission.runId);
      return submission;
    },
  };
  const ensureWorker = async (): Promise<void> => {
    if (worker || (!folder && (await store.workers.list()).length > 0)) return;
    const workerSettings = { ...settings, limits: { ...settings.limits, drainSeconds: 1 } };
    worker = import("@jumpseat/worker").then(({ startWorker }) =>
      startWorker(workerSettings, storage.connect("wait"), log, intake, folder ? [] : undefined),
    );
    await worker;
  };
  const stopWatching = repeat(1000, ensureWorker, onError);

  return {
    async submit(request) {
      const runId = runIdOf(
        await requestService.submit({ ...request, folder, key: randomUUID(), requester: CLI_REQUESTER }),
      );
      await runIfPinned(runId);
      return runId;
    },
    async *watch(runId, signal) {
      let view = QUEUED_VIEW;
      for await (const { event } of store.runs.events.follow(runId, signal)) yield (view = applyEvent(view, event));
    },
    async startedBy(runId) {
      const recent = await store.runs.list({ requester: CLI_REQUESTER.id, limit: 100 });
      return recent.flatMap(({ order }) => (order.request.startedBy?.runId === runId ? order.id : [])).reverse();
    },
    press: async (runId, action) =>
      void runIdOf(await requestService.press({ key: randomUUID(), runId, action, requester: CLI_REQUESTER })),
    reply: async (runId, text) =>
      void runIdOf(await requestService.reply({ key: randomUUID(), runId, text, requester: CLI_REQUESTER })),
    async close() {
      stopWatching();
      await (await worker)?.stop();
      await storage.close();
    },
  };
}
