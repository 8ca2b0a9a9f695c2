import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { CopilotSession } from "@github/copilot-sdk";
import {
  early,
  follow,
  formatDuration,
  JumpseatError,
  until,
  within,
  type Answer,
  type Emit,
  type Log,
  type Prompt,
  type Session,
  type SessionOptions,
} from "@jumpseat/core";
import { authenticate, type Credential } from "./credential.ts";
import { exchange } from "./exchange.ts";
import { explainFailure } from "./failures.ts";
import type { Process, Runtime } from "./runtime.ts";

/** What all turns of one run share. */
export interface TurnContext {
  /** Rejects with the reason, where the requester has no model. */
  credential: () => Promise<Credential>;
  model?: string;
  limits: { stallMs: number; turnMs: number };
  emit: Emit;
  signal: AbortSignal;
  log: Log;
}

interface Opened {
  process: Process;
  session: CopilotSession;
}

const CLEANUP_MS = 5000;

/** One session, from its creation to its deletion. Nothing else creates or deletes one. */
export class Turn implements Session {
  readonly #id = randomUUID();
  readonly #abort = new AbortController();
  readonly #releases: (() => void)[] = [];
  readonly #opening: Promise<Opened>;
  #process?: Process;
  #busy = false;

  constructor(
    runtime: Runtime,
    private readonly options: SessionOptions,
    private readonly context: TurnContext,
  ) {
    const { turnMs } = context.limits;
    const deadline = this.#giveUpAfter(turnMs, `The model took longer than ${formatDuration(turnMs)}.`);
    this.#releases.push(() => clearTimeout(deadline), follow(this.#abort, context.signal));
    this.#opening = early(this.#open(runtime));
  }

  async send(prompt: Prompt): Promise<Answer> {
    const { emit, limits, credential } = this.context;
    const { signal } = this.#abort;
    const stall = this.#giveUpAfter(
      limits.stallMs,
      `The model made no progress for ${formatDuration(limits.stallMs)}.`,
    );
    try {
      const { session } = await until(this.#opening, signal);
      this.#busy = true;
      const answer = await exchange(session, prompt, { emit, signal, onProgress: () => stall.refresh() });
      this.#busy = false;
      return answer;
    } catch (error) {
      // A call can fail of the runtime's death before the watchdog has noticed it.
      if (!signal.aborted) await this.#process?.isAlive();
      signal.throwIfAborted();
      throw error instanceof JumpseatError ? error : explainFailure(error, await credential());
    } finally {
      clearTimeout(stall);
    }
  }

  /** Never throws, so that trouble here cannot hide what ended the turn. */
  async end(): Promise<void> {
    this.#abort.abort(new Error("The turn has ended"));
    // A session that is still being made is deleted when it arrives, even if that is after the wait below.
    const cleanup = this.#opening.then(
      (opened) => this.#delete(opened),
      () => this.#removeFiles(),
    );
    await within(CLEANUP_MS, cleanup).catch((err: unknown) =>
      this.context.log.warn({ err }, "could not end a session"),
    );
    for (const release of this.#releases) release();
  }

  async #open(runtime: Runtime): Promise<Opened> {
    const credential = await this.context.credential();
    const process = (this.#process = await runtime.get());
    this.#abort.signal.throwIfAborted();
    this.#releases.push(follow(this.#abort, process.died));
    const creating = process.client.createSession({
      ...authenticate(credential),
      sessionId: this.#id,
      model: this.context.model,
      streaming: true,
      systemMessage: { mode: "replace", content: this.options.system },
      availableTools: [],
      disabledMcpServers: ["github-mcp-server"],
      onPermissionRequest: () => ({ kind: "reject" }),
    });
    return { process, session: await until(creating, process.died) };
  }

  async #delete({ process, session }: Opened): Promise<void> {
    const steps = [
      ...(this.#busy ? [() => session.abort()] : []),
      () => session.disconnect(),
      () => process.client.deleteSession(this.#id),
    ];
    for (const step of steps) {
      if (process.died.aborted) return;
      await within(CLEANUP_MS, until(step(), process.died)).catch((err: unknown) =>
        this.context.log.debug({ err }, "a step of a session's cleanup failed"),
      );
    }
    await this.#removeFiles();
  }

  /** The runtime leaves the folder of a session that failed to open, or that never got a message. */
  async #removeFiles(): Promise<void> {
    if (this.#process) await rm(join(this.#process.home, "session-state", this.#id), { recursive: true, force: true });
  }

  #giveUpAfter(ms: number, cause: string): NodeJS.Timeout {
    return setTimeout(() => this.#abort.abort(new JumpseatError("timeout", `${cause} Try again.`)), ms);
  }
}
