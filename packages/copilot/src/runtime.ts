import { setMaxListeners } from "node:events";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { CopilotClient } from "@github/copilot-sdk";
import { JumpseatError, messageOf, sleep, within, type Log } from "@jumpseat/core";

export interface RuntimeOptions {
  /** A folder of this worker's own. */
  folder: string;
  /** All that the runtime, and so any tool that it starts, sees of the environment besides PATH. */
  env: Record<string, string>;
  log: Log;
}

/** One runtime process. */
export interface Process {
  client: CopilotClient;
  home: string;
  /** Aborted, with a `RuntimeDied`, once the process is dead or wedged. */
  died: AbortSignal;
  /** Looks at once, without waiting for the watchdog. */
  isAlive: () => Promise<boolean>;
}

export class RuntimeDied extends Error {
  override readonly name = "RuntimeDied";
}

const START_MS = 20_000;
const PING_EVERY_MS = 500;
const PING_MS = 2000;
/** More than one, since a pause of this process also makes a ping late. */
const PINGS_MISSED = 3;

/** Keeps one Copilot runtime alive. A killed runtime sends no event and its client stays closed, hence the watchdog. */
export class Runtime {
  restarts = 0;
  #current?: Promise<Process>;
  #started = 0;
  readonly #closing = new AbortController();

  constructor(private readonly options: RuntimeOptions) {}

  /** The live process. One is started if there is none, so a failed start is tried again by the next caller. */
  get(): Promise<Process> {
    this.#closing.signal.throwIfAborted();
    return (this.#current ??= this.#start().catch((cause: unknown) => {
      this.#current = undefined;
      const message = "The Copilot runtime could not start. Jumpseat's operator will find the cause at `/health`.";
      throw new JumpseatError("no_model", message, { cause });
    }));
  }

  async close(): Promise<void> {
    this.#closing.abort(new JumpseatError("unavailable", "Jumpseat is shutting down. Try again in a minute."));
    const process = await this.#current?.catch(() => undefined);
    if (!process) return;
    await within(PING_MS, process.client.stop()).catch(() => undefined);
    await this.#bury(process);
  }

  async #start(): Promise<Process> {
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
      await within(START_MS, client.start());
    } catch (error) {
      await this.#bury({ client, home });
      throw error;
    }

    const death = new AbortController();
    setMaxListeners(0, death.signal);
    const isAlive = async (): Promise<boolean> => {
      const reason = death.signal.aborted ? undefined : await complaint(client);
      if (reason) await this.#replace({ client, home }, death, reason);
      return !death.signal.aborted;
    };
    void (async () => {
      do await sleep(PING_EVERY_MS, this.#closing.signal);
      while (await isAlive());
    })().catch(() => undefined);
    return { client, home, died: death.signal, isAlive };
  }

  async #replace(process: Pick<Process, "client" | "home">, death: AbortController, reason: string): Promise<void> {
    if (death.signal.aborted || this.#closing.signal.aborted) return;
    this.options.log.warn({ reason }, "the Copilot runtime has died; replacing it");
    this.restarts++;
    this.#current = undefined;
    death.abort(new RuntimeDied(reason));
    this.get().catch((err: unknown) => this.options.log.error({ err }, "could not replace the Copilot runtime"));
    await this.#bury(process);
  }

  async #bury({ client, home }: Pick<Process, "client" | "home">): Promise<void> {
    await client.forceStop().catch(() => undefined);
    await rm(home, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** What is wrong with the runtime, if anything. */
async function complaint(client: CopilotClient): Promise<string | undefined> {
  let reason;
  for (let pings = 0; pings < PINGS_MISSED; pings++) {
    reason = await within(PING_MS, client.ping()).then(() => undefined, messageOf);
    if (!reason) break;
  }
  return reason;
}
