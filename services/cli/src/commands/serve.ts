import { once } from "node:events";
import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import type { Gateway } from "@jumpseat/gateway";
import type { Worker } from "@jumpseat/worker";
import { createLog } from "../process/log.ts";
import { onShutdown } from "../process/signals.ts";
import { openStorage, watchFormat } from "../service/storage.ts";

export type Role = "gateway" | "worker";

export interface Service extends Gateway {
  /** Aborted, with the reason, once the stored data is found not to be this process's to read. */
  incompatible: AbortSignal;
}

export async function startService(settings: Settings, roles: Role[], log: Log): Promise<Service> {
  const storage = await openStorage(settings, log);
  const incompatible = watchFormat(storage.connect("wait"), log);
  let worker: Worker | undefined;
  let gateway: Gateway | undefined;

  /** The doors close first, so that nothing new arrives while the worker drains. */
  async function stop(): Promise<void> {
    await gateway?.stop();
    await worker?.stop();
    await storage.close();
  }

  try {
    if (roles.includes("worker")) {
      worker = await (await import("@jumpseat/worker")).startWorker(settings, storage.connect("wait"), log);
    }
    const { startGateway } = await import("@jumpseat/gateway");
    gateway = await startGateway({
      settings,
      log,
      connect: storage.connect,
      acceptsRequests: roles.includes("gateway"),
      metrics: worker?.metrics,
      componentErrors: () => (worker ? { worker: worker.notReadyReason() } : {}),
    });
    incompatible.throwIfAborted();
    return { url: gateway.url, stop, incompatible };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** `jumpseat start`, `gateway` and `worker`. */
export async function serve(settings: Settings, roles: Role[]): Promise<void> {
  const log = createLog(settings);
  const shutdown = onShutdown();
  process.on("unhandledRejection", (err) => log.error({ err }, "unhandled rejection"));
  // BullMQ prints a warning for each connection, which would break the log's one format.
  console.warn = (text: unknown): void => log.debug({}, String(text));
  const service = await startService(settings, roles, log);
  log.info({ url: service.url, roles }, "listening");
  if (roles.includes("gateway") && !settings.slack && !settings.discord) log.warn({}, "no chat platform is set up");

  const end = AbortSignal.any([shutdown, service.incompatible]);
  if (!end.aborted) await once(end, "abort");
  log.info({}, "draining");
  await service.stop();
  log.info({}, "stopped");
  service.incompatible.throwIfAborted();
}
