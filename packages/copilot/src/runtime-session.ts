import { randomUUID } from "node:crypto";
import type { CopilotSession } from "@github/copilot-sdk";
import { abortable, linkAbort, suppressUnhandled, withTimeout, type SessionOptions, type Tool } from "@jumpseat/core";
import { listModels } from "./catalog.ts";
import { FileTools } from "./coding/file-tools.ts";
import { codingTools } from "./coding/tools.ts";
import type { Runtime, RuntimeHandle } from "./runtime.ts";
import { sessionConfig } from "./session-config.ts";
import { SessionFiles } from "./session-files.ts";
import type { AbortTurn, TurnContext } from "./turn-context.ts";
import { fitOptions, requestLimit, type FittedOptions } from "./window.ts";

const CLEANUP_MS = 5000;

export interface OpenSession {
  process: RuntimeHandle;
  session: CopilotSession;
  fitted: FittedOptions;
  resumed: boolean;
}

/**
 * One session in the runtime, from its creation to its deletion. No other module opens the model's sessions or deletes
 * sessions. The constructor leases the runtime and opens the session in the background: from a snapshot if one is given
 * and can be read, and otherwise as a new one. It triggers `abort` if the runtime dies or a tool call ends the turn.
 */
export class RuntimeSession {
  readonly opening: Promise<OpenSession>;
  #id = randomUUID();
  #process?: RuntimeHandle;
  #releaseProcess?: () => void;
  #unlinkAbort?: () => void;
  #fileTools?: FileTools;

  constructor(
    runtime: Runtime,
    private readonly request: { options: SessionOptions; limit: number },
    private readonly context: TurnContext,
    private readonly abort: AbortController,
  ) {
    this.opening = suppressUnhandled(this.#open(runtime));
  }

  /** Triggers `abort` now if the runtime has died, which the watchdog may not have noticed yet. */
  async checkRuntime(): Promise<void> {
    await this.#process?.isAlive();
  }

  /**
   * Deletes the session and the one that `FileTools` opened, removes their files and releases the runtime. `isBusy`
   * says that a model request may be in flight, which is aborted first. Never throws.
   */
  async close({ isBusy }: { isBusy: boolean }): Promise<void> {
    // A session that is still opening is deleted once it has opened, even if the wait below has timed out by then.
    const cleanup = this.opening
      .then(
        ({ process, session }) => Promise.all([this.#delete(process, session, isBusy), this.#deleteFileTools(process)]),
        () => undefined,
      )
      .then(() => this.#process && new SessionFiles(this.#process.home, this.#id).remove())
      .finally(() => this.#releaseProcess?.());
    await withTimeout(CLEANUP_MS, cleanup).catch((err: unknown) =>
      this.context.log.warn({ err }, "could not end a session"),
    );
    this.#unlinkAbort?.();
  }

  async #open(runtime: Runtime): Promise<OpenSession> {
    const credential = await this.context.credential();
    const { process, release } = await runtime.lease("turn");
    [this.#process, this.#releaseProcess] = [process, release];
    this.abort.signal.throwIfAborted();
    this.#unlinkAbort = linkAbort(this.abort, process.died);
    const { client, home, died } = process;
    // A session that cannot list its seat's models sends the prompt to GitHub's public host, whichever host is set. The
    // runtime caches the list for its sessions, so asking first costs no request and makes the turn fail instead.
    if (credential.kind !== "provider") await abortable(listModels(client, credential), this.abort.signal);
    const limit = Math.min(this.request.limit, requestLimit(credential));
    const fitted = fitOptions({ ...this.request.options, tools: this.#tools(process) }, limit);
    const config = {
      ...sessionConfig(fitted.options, this.context, credential, this.#abortTurn),
      workingDirectory: home,
    };

    if (this.request.options.resume) {
      const files = new SessionFiles(home, this.#id);
      try {
        await files.unpack(this.request.options.resume);
        return {
          process,
          fitted,
          session: await abortable(client.resumeSession(this.#id, config), died),
          resumed: true,
        };
      } catch (err) {
        this.context.log.warn({ err }, "could not resume a session");
        await files.remove();
        this.#id = randomUUID();
      }
    }
    return {
      process,
      fitted,
      session: await abortable(client.createSession({ ...config, sessionId: this.#id }), died),
      resumed: false,
    };
  }

  #tools(process: RuntimeHandle): Tool[] | undefined {
    const { tools, coding } = this.request.options;
    if (!coding) return tools;
    const files = (this.#fileTools = new FileTools(process, this.abort.signal));
    return [...(tools ?? []), ...codingTools(coding, (name, args) => files.execute(name, args), this.abort.signal)];
  }

  async #deleteFileTools(process: RuntimeHandle): Promise<void> {
    if (!this.#fileTools?.opening) return;
    const session = await this.#fileTools.opening.catch(() => undefined);
    if (session) await this.#delete(process, session, false);
    await new SessionFiles(process.home, this.#fileTools.id).remove();
  }

  async #delete(process: RuntimeHandle, session: CopilotSession, isBusy: boolean): Promise<void> {
    if (isBusy) await this.#bestEffort(process, () => session.abort());
    await this.#bestEffort(process, () => session.disconnect());
    await this.#bestEffort(process, () => process.client.deleteSession(session.sessionId));
  }

  async #bestEffort({ died }: RuntimeHandle, step: () => Promise<unknown>): Promise<void> {
    if (died.aborted) return;
    await withTimeout(CLEANUP_MS, abortable(step(), died)).catch((err: unknown) =>
      this.context.log.debug({ err }, "a step of a session's cleanup failed"),
    );
  }

  readonly #abortTurn: AbortTurn = async (reason) => {
    this.abort.abort(reason);
    const { process, session } = await this.opening;
    await this.#bestEffort(process, () => abortFromToolCall(session));
  };
}

/**
 * `session.abort()` resolves only after the running hook returns, so awaiting it inside a hook would deadlock. The
 * `abort` event arrives immediately, so this waits for whichever comes first.
 */
function abortFromToolCall(session: CopilotSession): Promise<unknown> {
  return Promise.race([new Promise((resolve) => session.on("abort", resolve)), session.abort()]);
}
