import { setMaxListeners } from "node:events";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { CopilotClient } from "@github/copilot-sdk";
import { JumpseatError, messageOf, sleep, withTimeout, type Log } from "@jumpseat/core";

export interface RuntimeOptions {
  /** A folder of this worker's own. */
  folder: string;
  /** All that the runtime, and so any tool that it starts, sees of the environment besides PATH. */
  env: Record<string, string>;
  log: Log;
  turnsPerProcess?: number;
}

/** One runtime process. */
export interface RuntimeHandle {
  client: CopilotClient;
  home: string;
  /** Aborted, with a `RuntimeDied`, once the process is dead or wedged. */
  died: AbortSignal;
  /** Looks at once, without waiting for the watchdog. */
  isAlive: () => Promise<boolean>;
}

interface RuntimeProcess extends RuntimeHandle {
  turns: number;
  /** The turns and queries that are using it. */
  users: number;
  /** Another has taken its place, and it ends with its last user. */
  isDraining?: boolean;
  /** Ends the watchdog. */
  stopped: AbortController;
}

export class RuntimeDied extends Error {
  override readonly name = "RuntimeDied";
}

/** A runtime keeps about 0.2 MB of every turn, even of a deleted session, so after this many it makes way for a new one. */
const TURNS_PER_PROCESS = 500;
const START_TIMEOUT_MS = 20_000;
const PING_EVERY_MS = 500;
const PING_TIMEOUT_MS = 2000;
/** More than one, since a pause of this process also makes a ping late. */
const MAX_MISSED_PINGS = 3;

/** Keeps one Copilot runtime alive. A killed runtime sends no event and its client stays closed, hence the watchdog. */
export class Runtime {
  restarts = 0;
  #current?: Promise<RuntimeProcess>;
  #started = 0;
  readonly #alive = new Set<RuntimeProcess>();
  readonly #closing = new AbortController();

  constructor(private readonly options: RuntimeOptions) {}

  /** The live process, which is not retired until `release` is called. */
  async lease(purpose: "turn" | "query"): Promise<{ process: RuntimeHandle; release: () => void }> {
    const instance = await this.#get();
    if (instance.stopped.signal.aborted) return this.lease(purpose);
    instance.users++;
    if (purpose === "turn" && ++instance.turns % (this.options.turnsPerProcess ?? TURNS_PER_PROCESS) === 0)
      void this.#recycle(instance);
    return {
      process: instance,
      release: () => {
        instance.users--;
        this.#stopIfDrained(instance);
      },
    };
  }

  async close(): Promise<void> {
    this.#closing.abort(new JumpseatError("unavailable", "Jumpseat is shutting down. Try again in a minute."));
    await this.#current?.catch(() => undefined);
    await Promise.all([...this.#alive].map((instance) => this.#stop(instance)));
  }

  /** One is started if there is none, so a failed start is tried again by the next caller. */
  #get(): Promise<RuntimeProcess> {
    this.#closing.signal.throwIfAborted();
    return (this.#current ??= this.#start().catch((cause: unknown) => {
      this.#current = undefined;
      const message = "The Copilot runtime could not start. Jumpseat's operator will find the cause at `/health`.";
      throw new JumpseatError("no_model", message, { cause });
    }));
  }

  /** The old process serves until the new one is up, and ends after its last turn. */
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
    if (!instance.isDraining || instance.users > 0 || !this.#alive.has(instance)) return;
    this.#stop(instance).catch((err: unknown) => this.options.log.warn({ err }, "could not remove an old runtime"));
  }

  async #stop(instance: RuntimeProcess): Promise<void> {
    this.#alive.delete(instance);
    instance.stopped.abort();
    await withTimeout(PING_TIMEOUT_MS, instance.client.stop()).catch(() => undefined);
    await this.#dispose(instance);
  }

  async #start(): Promise<RuntimeProcess> {
    // Loaded here, so that the service starts and can report the trouble where the SDK cannot be loaded.
    const { CopilotClient } = await import("@github/copilot-sdk");
    const home = join(this.options.folder, `runtime-${++this.#started}`);
    await mkdir(home, { recursive: true, mode: 0o700 });
    const client = new CopilotClient({
      mode: "empty",
      baseDirectory: home,
      workingDirectory: home,
      useLoggedInUser: false,
      logLevel: "none",
      env: { ...this.options.env, PATH: process.env.PATH, HOME: home, TMPDIR: home },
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
    const instance = { client, home, died: death.signal, isAlive, turns: 0, users: 0, stopped: new AbortController() };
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

/** What is wrong with the runtime, if anything. */
async function pingFailureReason(client: CopilotClient): Promise<string | undefined> {
  let reason;
  for (let pings = 0; pings < MAX_MISSED_PINGS; pings++) {
    reason = await withTimeout(PING_TIMEOUT_MS, client.ping()).then(() => undefined, messageOf);
    if (!reason) break;
  }
  return reason;
}
