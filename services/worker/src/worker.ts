import { setMaxListeners } from "node:events";
import { join } from "node:path";
import { proxyFor, type Settings } from "@jumpseat/config";
import { Copilot, type Availability } from "@jumpseat/copilot";
import {
  suppressUnhandled,
  LANES,
  proxyVariables,
  repeat,
  withTimeout,
  type CommandIntake,
  type Lane,
  type Log,
} from "@jumpseat/core";
import { HEARTBEAT_MS, type RunJob, type Store, type WorkerState } from "@jumpseat/store";
import { TASKS } from "@jumpseat/tasks";
import { Workspaces } from "@jumpseat/workspace";
import type { Registry } from "prom-client";
import { taskContextProvider } from "./context/task-context.ts";
import { Execution, type WorkerDeps } from "./attempt/execution.ts";
import { createScratchFolder } from "./scratch-folder.ts";
import { serviceCredential } from "./context/identity.ts";
import { createMetrics } from "./metrics.ts";
import { CrashLoopGuard } from "./attempt/crash-loop-guard.ts";
import { loadSurfaces } from "./delivery/load-surfaces.ts";

export interface Worker {
  /** Claims the job's run and executes one attempt at it. Does nothing if the job is stale. */
  handle: (job: RunJob) => Promise<void>;
  /**
   * Why the worker cannot take runs yet, or undefined. It is ready without a model, because summaries have a fallback.
   */
  notReadyReason: () => string | undefined;
  metrics: Registry;
  /** Waits for the active runs to end. Those still running at the drain deadline are handed to another worker. */
  stop: () => Promise<void>;
}

const PROBE_EVERY_MS = 30_000;
/** Short, so that the polls of many watches are spread out, and do not delay other runs in bursts. */
const WATCH_SWEEP_MS = 250;
const HAND_BACK_MS = 3000;

/** Starts a worker on the queues of `lanes`. With an empty list it runs only the jobs that are passed to `handle`. */
export async function startWorker(
  settings: Settings,
  store: Store,
  log: Log,
  intake: CommandIntake,
  lanes: readonly Lane[] = LANES,
): Promise<Worker> {
  const folder = await createScratchFolder(settings.dataDir);
  const copilot = new Copilot({ folder: folder.path, env: settings.copilot.runtimeEnv, log });
  const workspaces = new Workspaces({
    ...settings.limits,
    mirrors: join(settings.dataDir, "mirrors"),
    scratch: folder.path,
    serverUrl: settings.github.serverUrl,
    sandbox: settings.sandboxed,
    secrets: settings.repoSecrets,
    sandboxPaths: settings.sandbox.paths,
    sandboxNetwork: settings.sandbox.network,
    upstreamFor: (url) => proxyFor(url, proxyVariables(process.env)),
    log,
  });
  const shutdown = new AbortController();
  setMaxListeners(0, shutdown.signal);
  let model: Availability | undefined;
  let hasSentHeartbeat = false;
  let activeRuns = 0;

  const state = (): WorkerState => ({
    id: folder.id,
    activeRuns,
    liveSessions: copilot.liveSessions,
    runtimeRestarts: copilot.restarts,
    model: model ?? { available: false, detail: "The worker is starting or stopping." },
    lanes,
  });
  const { metrics, registry } = createMetrics(state);

  async function sendHeartbeat(): Promise<void> {
    if (!model || lanes.length === 0) return;
    await store.workers.report(state());
    hasSentHeartbeat = true;
  }

  async function probeModel(): Promise<void> {
    const availability = await copilot.probe(serviceCredential(settings), settings.github.signIn !== undefined);
    if (availability.detail !== model?.detail)
      log[availability.available ? "info" : "warn"](availability, "model access");
    model = availability;
    await sendHeartbeat();
  }

  const onError = (err: unknown): void => log.warn({ err }, "housekeeping failed");
  const periodicJobs = [
    repeat(PROBE_EVERY_MS, probeModel, onError),
    repeat(HEARTBEAT_MS, sendHeartbeat, onError),
    repeat(1000, () => store.queues.sweep(), onError),
    repeat(WATCH_SWEEP_MS, () => store.watches.sweep(), onError),
  ];

  const deps: WorkerDeps = {
    store,
    tasks: TASKS,
    surfaces: await loadSurfaces(settings, store, log),
    withTaskContext: taskContextProvider(settings, store, copilot, workspaces, intake),
    metrics,
    crashLoopGuard: new CrashLoopGuard(),
    limits: settings.limits,
    publicUrl: settings.publicUrl,
    shutdown: shutdown.signal,
    log,
  };

  const formatChecked = suppressUnhandled(store.checkFormat());
  async function handle(job: RunJob): Promise<void> {
    await formatChecked;
    const attempt = await store.runs.claim(job);
    if (!attempt) return;
    activeRuns++;
    await new Execution(deps, attempt).run().finally(() => activeRuns--);
  }
  const consumers = lanes.map((lane) => store.queues.consume(lane, settings.concurrency, handle));

  return {
    handle,
    metrics: registry,
    notReadyReason: () => (hasSentHeartbeat ? undefined : "starting"),
    async stop() {
      const drained = Promise.all(consumers.map(({ drain }) => drain()));
      // Closing a queue hangs while Redis is unreachable, so every wait has a deadline.
      const deadline = store.connected || activeRuns > 0 ? settings.limits.drainSeconds * 1000 : 0;
      await withTimeout(deadline, drained).catch(async () => {
        shutdown.abort(new Error("The worker is shutting down"));
        if (activeRuns > 0) await withTimeout(HAND_BACK_MS, drained).catch(onError);
      });
      for (const stop of periodicJobs) stop();
      model = undefined;
      await Promise.allSettled([copilot.close(), workspaces.close(), withTimeout(500, store.workers.leave(folder.id))]);
      await folder.remove();
    },
  };
}
