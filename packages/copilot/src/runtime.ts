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
  turnsPerProcess?: number;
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

interface Tenure extends Process {
  turns: number;
  /** The turns and queries that are using it. */
  users: number;
  /** Another has taken its place, and it ends with its last user. */
  isOutgoing?: boolean;
  /** Ends the watchdog. */
  retired: AbortController;
}

export class RuntimeDied extends Error {
  override readonly name = "RuntimeDied";
}

/** A runtime keeps about 0.2 MB of every turn, even of a deleted session, so after this many it makes way for a new one. */
const TURNS_PER_PROCESS = 500;
const START_MS = 20_000;
const PING_EVERY_MS = 500;
const PING_MS = 2000;
/** More than one, since a pause of this process also makes a ping late. */
const PINGS_MISSED = 3;

/** Keeps one Copilot runtime alive. A killed runtime sends no event and its client stays closed, hence the watchdog. */
export class Runtime {
  restarts = 0;
  #current?: Promise<Tenure>;
  #started = 0;
  readonly #alive = new Set<Tenure>();
  readonly #closing = new AbortController();

  constructor(private readonly options: RuntimeOptions) {}

  /** The live process, which is not retired until `release` is called. */
  async lease(purpose: "turn" | "query"): Promise<{ process: Process; release: () => void }> {
    const tenure = await this.#get();
    if (tenure.retired.signal.aborted) return this.lease(purpose);
    tenure.users++;
    if (purpose === "turn" && ++tenure.turns % (this.options.turnsPerProcess ?? TURNS_PER_PROCESS) === 0)
      void this.#succeed(tenure);
    return {
      process: tenure,
      release: () => {
        tenure.users--;
        this.#retireIfDue(tenure);
      },
    };
  }

  async close(): Promise<void> {
    this.#closing.abort(new JumpseatError("unavailable", "Jumpseat is shutting down. Try again in a minute."));
    await this.#current?.catch(() => undefined);
    await Promise.all([...this.#alive].map((tenure) => this.#stop(tenure)));
  }

  /** One is started if there is none, so a failed start is tried again by the next caller. */
  #get(): Promise<Tenure> {
    this.#closing.signal.throwIfAborted();
    return (this.#current ??= this.#start().catch((cause: unknown) => {
      this.#current = undefined;
      const message = "The Copilot runtime could not start. Jumpseat's operator will find the cause at `/health`.";
      throw new JumpseatError("no_model", message, { cause });
    }));
  }

  /** The old process serves until the new one is up, and ends after its last turn. */
  async #succeed(old: Tenure): Promise<void> {
    const next = await this.#start().catch((err: unknown) =>
      this.options.log.warn({ err }, "could not renew the runtime"),
    );
    if (!next) return;
    const isWanted = this.#alive.has(old) && !old.isOutgoing;
    if (isWanted) this.#current = Promise.resolve(next);
    const outgoing = isWanted ? old : next;
    outgoing.isOutgoing = true;
    this.#retireIfDue(outgoing);
  }

  #retireIfDue(tenure: Tenure): void {
    if (!tenure.isOutgoing || tenure.users > 0 || !this.#alive.has(tenure)) return;
    this.#stop(tenure).catch((err: unknown) => this.options.log.warn({ err }, "could not remove an old runtime"));
  }

  async #stop(tenure: Tenure): Promise<void> {
    this.#alive.delete(tenure);
    tenure.retired.abort();
    await within(PING_MS, tenure.client.stop()).catch(() => undefined);
    await this.#bury(tenure);
  }

  async #start(): Promise<Tenure> {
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
      if (reason) await this.#replace(tenure, death, reason);
      return !death.signal.aborted;
    };
    const tenure = { client, home, died: death.signal, isAlive, turns: 0, users: 0, retired: new AbortController() };
    this.#alive.add(tenure);
    void (async () => {
      do await sleep(PING_EVERY_MS, tenure.retired.signal);
      while (await isAlive());
    })().catch(() => undefined);
    return tenure;
  }

  async #replace(tenure: Tenure, death: AbortController, reason: string): Promise<void> {
    if (this.#closing.signal.aborted || !this.#alive.delete(tenure)) return;
    this.options.log.warn({ reason }, "the Copilot runtime has died; replacing it");
    this.restarts++;
    if (!tenure.isOutgoing) this.#current = undefined;
    death.abort(new RuntimeDied(reason));
    this.#get().catch((err: unknown) => this.options.log.error({ err }, "could not replace the Copilot runtime"));
    await this.#bury(tenure);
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
