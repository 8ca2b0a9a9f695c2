/**
 * The life cycle of the Copilot runtime, the child process in which the SDK runs all of a worker's sessions.
 *
 * - Starting: the first lease starts a process, with a new home directory. If that fails, the next lease tries again.
 * - Current: all new leases go to it. A watchdog pings it, because a killed runtime sends no event and the SDK's client
 *   does not reconnect.
 * - Draining: after `TURNS_PER_PROCESS` turns a replacement is started. Once that is up, the old process gets no new
 *   leases, and is stopped when its last lease is released.
 * - Dead: once its pings fail, or go unanswered for 30 s, its `died` signal aborts the turns that use it, and it is
 *   killed and replaced. `Copilot` retries those turns.
 *
 * A process's home directory is removed when it ends. `close` stops all processes, whether or not they are leased.
 */

import { setMaxListeners } from "node:events";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { CopilotClient } from "@github/copilot-sdk";
import { JumpseatError, proxyVariables, sleep, withTimeout, type Log } from "@jumpseat/core";
import { pingFailureReason } from "./ping.ts";

export interface RuntimeOptions {
  /** A folder that only this worker uses. Each runtime process gets a home directory in it. */
  folder: string;
  /** The environment of the runtime and of any tool that it starts. It inherits only PATH and the proxy variables. */
  env: Record<string, string>;
  log: Log;
  turnsPerProcess?: number;
}

/** What a lease holder sees of a runtime process. */
export interface RuntimeHandle {
  client: CopilotClient;
  home: string;
  /** Aborted with a `RuntimeDied` once the process has exited or stopped responding. */
  died: AbortSignal;
  /** Pings the process now, without waiting for the watchdog, and replaces it if it does not respond. */
  isAlive: () => Promise<boolean>;
}

interface RuntimeProcess extends RuntimeHandle {
  turns: number;
  /** The number of leases that have not been released. */
  leases: number;
  /** It has been replaced, and is stopped when its last lease is released. */
  isDraining?: boolean;
  /** Aborted when the process is stopped on purpose, which ends its watchdog. */
  stopped: AbortController;
}

export class RuntimeDied extends Error {
  override readonly name = "RuntimeDied";
}

/** The runtime leaks about 0.2 MB for each turn, even after the session is deleted, so it is recycled this often. */
const TURNS_PER_PROCESS = 500;
const START_TIMEOUT_MS = 20_000;
const PING_EVERY_MS = 500;
const STOP_TIMEOUT_MS = 2000;

/** Keeps one Copilot runtime process available, and lends it to turns and queries. */
export class Runtime {
  restarts = 0;
  #current?: Promise<RuntimeProcess>;
  #started = 0;
  readonly #alive = new Set<RuntimeProcess>();
  readonly #closing = new AbortController();

  constructor(private readonly options: RuntimeOptions) {}

  /** Returns the current process, starting one if needed. Recycling does not stop it until `release` is called. */
  async lease(purpose: "turn" | "query"): Promise<{ process: RuntimeHandle; release: () => void }> {
    const instance = await this.#get();
    if (instance.stopped.signal.aborted) return this.lease(purpose);
    instance.leases++;
    if (purpose === "turn" && ++instance.turns % (this.options.turnsPerProcess ?? TURNS_PER_PROCESS) === 0)
      void this.#recycle(instance);
    return {
      process: instance,
      release: () => {
        instance.leases--;
        this.#stopIfDrained(instance);
      },
    };
  }

  async close(): Promise<void> {
    this.#closing.abort(new JumpseatError("unavailable", "Jumpseat is shutting down. Try again in a minute."));
    await this.#current?.catch(() => undefined);
    await Promise.all([...this.#alive].map((instance) => this.#stop(instance)));
  }

  /** Starts a process if there is none. A failed start is not cached, so the next caller tries again. */
  #get(): Promise<RuntimeProcess> {
    this.#closing.signal.throwIfAborted();
    return (this.#current ??= this.#start().catch((cause: unknown) => {
      this.#current = undefined;
      const message = "The Copilot runtime could not start. Jumpseat's operator will find the cause at `/health`.";
      throw new JumpseatError("no_model", message, { cause });
    }));
  }

  /** Replaces a healthy process. It keeps serving until the new one has started, and is then drained. */
  async #recycle(old: RuntimeProcess): Promise<void> {
    const next = await this.#start().catch((err: unknown) =>
      this.options.log.warn({ err }, "could not renew the runtime"),
    );
    if (!next) return;
    const isWanted = this.#alive.has(old) && !old.isDraining;
    if (isWanted) this.#current = Promise.resolve(next);
    const outgoing = isWanted ? old : next;
    outgoing.isDraining = true;
    this.#stopIfDrained(outgoing);
  }

  #stopIfDrained(instance: RuntimeProcess): void {
    if (!instance.isDraining || instance.leases > 0 || !this.#alive.has(instance)) return;
    this.#stop(instance).catch((err: unknown) => this.options.log.warn({ err }, "could not remove an old runtime"));
  }

  async #stop(instance: RuntimeProcess): Promise<void> {
    this.#alive.delete(instance);
    instance.stopped.abort();
    await withTimeout(STOP_TIMEOUT_MS, instance.client.stop()).catch(() => undefined);
    await this.#dispose(instance);
  }

  async #start(): Promise<RuntimeProcess> {
    // Imported lazily, so that the service still starts and can report the error where the SDK fails to load.
    const { CopilotClient } = await import("@github/copilot-sdk");
    const home = join(this.options.folder, `runtime-${++this.#started}`);
    await mkdir(home, { recursive: true, mode: 0o700 });
    const client = new CopilotClient({
      mode: "empty",
      baseDirectory: home,
      workingDirectory: home,
      useLoggedInUser: false,
      logLevel: "none",
      env: { ...proxyVariables(process.env), ...this.options.env, PATH: process.env.PATH, HOME: home, TMPDIR: home },
    });
    try {
      await withTimeout(START_TIMEOUT_MS, client.start());
    } catch (error) {
      await this.#dispose({ client, home });
      throw error;
    }

    const death = new AbortController();
    setMaxListeners(0, death.signal);
    const isAlive = async (): Promise<boolean> => {
      const reason = death.signal.aborted ? undefined : await pingFailureReason(client);
      if (reason) await this.#replace(instance, death, reason);
      return !death.signal.aborted;
    };
    const instance = { client, home, died: death.signal, isAlive, turns: 0, leases: 0, stopped: new AbortController() };
    this.#alive.add(instance);
    void (async () => {
      do await sleep(PING_EVERY_MS, instance.stopped.signal);
      while (await isAlive());
    })().catch(() => undefined);
    return instance;
  }

  async #replace(instance: RuntimeProcess, death: AbortController, reason: string): Promise<void> {
    if (this.#closing.signal.aborted || !this.#alive.delete(instance)) return;
    this.options.log.warn({ reason }, "the Copilot runtime has died; replacing it");
    this.restarts++;
    if (!instance.isDraining) this.#current = undefined;
    death.abort(new RuntimeDied(reason));
    this.#get().catch((err: unknown) => this.options.log.error({ err }, "could not replace the Copilot runtime"));
    await this.#dispose(instance);
  }

  async #dispose({ client, home }: Pick<RuntimeHandle, "client" | "home">): Promise<void> {
    await client.forceStop().catch(() => undefined);
    await rm(home, { recursive: true, force: true, maxRetries: 3 });
  }
}
