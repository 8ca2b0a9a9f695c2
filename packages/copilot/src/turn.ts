/**
 * The life cycle of a turn. This is the only module that opens the model's sessions and deletes sessions.
 *
 * 1. Open: the constructor leases the runtime and opens a session in the background. It resumes from a snapshot if one
 *    is given, and falls back to a new session if that fails.
 * 2. Use: each `send` is one `PromptExchange`, to which `steer` can add messages. `snapshot` disconnects the session,
 *    so it must come last.
 * 3. End: `end` must always be called. It aborts any model request in flight, deletes the session and the one that
 *    `FileTools` opened, removes their files and releases the runtime.
 *
 * One abort signal covers everything that cuts a turn short: the run is stopped, the deadline passes, the model stalls,
 * the runtime dies, or a tool call finds that the budget is spent or the user must sign in. The first reason is the one
 * that callers see.
 */

import { randomUUID } from "node:crypto";
import type { CopilotSession } from "@github/copilot-sdk";
import {
  suppressUnhandled,
  linkAbort,
  formatDuration,
  hasCode,
  JumpseatError,
  abortable,
  withTimeout,
  type Answer,
  type Prompt,
  type Session,
  type SessionOptions,
  type Tool,
} from "@jumpseat/core";
import { StallTimer } from "./stall-timer.ts";
import { listModels } from "./catalog.ts";
import { FileTools } from "./coding/file-tools.ts";
import { codingTools } from "./coding/tools.ts";
import { PromptExchange } from "./exchange.ts";
import { explainFailure } from "./failures.ts";
import { withShownAnswers } from "./history.ts";
import type { UnopenedReasoners } from "./reasoning.ts";
import type { RuntimeHandle, Runtime } from "./runtime.ts";
import { sessionConfig } from "./session-config.ts";
import { encodeSnapshot, SessionFiles } from "./session-files.ts";
import { Transcript } from "./transcript.ts";
import type { AbortTurn, TurnContext } from "./turn-context.ts";
import { fitOptions, requestLimit, type FittedOptions } from "./window.ts";

interface OpenSession {
  process: RuntimeHandle;
  session: CopilotSession;
  fitted: FittedOptions;
  resumed: boolean;
}

interface TurnSetup {
  /** When the deadline began. A turn that replaces another keeps its deadline. */
  startedAt: number;
  /** A limit on the size of a request, besides the one that is configured. */
  limit: number;
  reasoners: UnopenedReasoners;
}

const OUTPUT_SPENT = new JumpseatError(
  "model_failed",
  "The model was cut off while still reasoning, before it gave an answer. Ask for less at once, or use another `--model`.",
);

const CLEANUP_MS = 5000;
/** Multiplies the stall timeout, because a model may reason silently for a long time before a long answer. */
const LONG_ANSWER_STALL_FACTOR = 4;

/** One runtime session, from its creation to its deletion. */
export class Turn implements Session {
  #id = randomUUID();
  readonly #abort = new AbortController();
  readonly #releases: (() => void)[] = [];
  readonly #opening: Promise<OpenSession>;
  #process?: RuntimeHandle;
  #releaseProcess?: () => void;
  #fileTools?: FileTools;
  /** Set while a model request may be in flight. It stays set after a failure, so that `end` aborts the request. */
  #exchange?: PromptExchange;
  /** The text of the model's messages as it was shown, by message id. */
  readonly #shown = new Map<string, string>();

  constructor(
    runtime: Runtime,
    private readonly options: SessionOptions,
    private readonly context: TurnContext,
    private readonly setup: TurnSetup,
  ) {
    const { turnMs } = context.limits;
    const deadline = setTimeout(
      () => {
        this.#fail(
          new JumpseatError("timeout", `The turn took longer than ${formatDuration(turnMs)}. Ask for less at once.`),
        );
      },
      setup.startedAt + turnMs - Date.now(),
    );
    this.#releases.push(() => clearTimeout(deadline), linkAbort(this.#abort, context.signal));
    this.#opening = suppressUnhandled(this.#open(runtime));
  }

  async send(prompt: Prompt): Promise<Answer> {
    const { limits, budget } = this.context;
    const stallTimer = new StallTimer(limits.stallMs * (this.options.brief ? 1 : LONG_ANSWER_STALL_FACTOR), this.#fail);
    try {
      return await this.#withSession(async ({ session, fitted }) => {
        const tokensLeft = await budget.left();
        this.#abort.signal.throwIfAborted();
        const { tools = [], model = this.context.preferences.model ?? "" } = fitted.options;
        const { reasoners } = this.setup;
        const transcript = new Transcript(prompt.reply, this.context.emit, reasoners.has(model));
        this.#exchange = new PromptExchange(session, prompt, tools, stallTimer, transcript, this.context);
        const answer = await this.#exchange.run(tokensLeft, this.#abort.signal).catch((error: unknown) => {
          throw transcript.isSpent ? OUTPUT_SPENT : error;
        });
        this.#exchange = undefined;
        for (const { id, text, reasoning } of transcript.messages) {
          this.#shown.set(id, text);
          if (reasoning === "unopened") reasoners.add(model);
        }
        // A coding agent's result is its file changes, so it may finish without any text.
        if (answer.text || this.options.coding) return { ...answer, gaps: [...(answer.gaps ?? []), ...fitted.gaps] };
        if (transcript.isSpent) throw OUTPUT_SPENT;
        throw new JumpseatError("model_failed", "The model's answer was empty. Try again.");
      });
    } finally {
      stallTimer.stop();
    }
  }

  steer(text: string): boolean {
    return this.#exchange?.steer(text) ?? false;
  }

  /** How far the prompt that is in flight, or that has failed, has got. */
  get progress(): PromptExchange["progress"] {
    return this.#exchange?.progress ?? { hasActed: false };
  }

  window(): Promise<FittedOptions> {
    return this.#withSession(({ fitted }) => Promise.resolve(fitted));
  }

  resumed(): Promise<boolean> {
    return this.#withSession(({ resumed }) => Promise.resolve(resumed));
  }

  snapshot(): Promise<string> {
    return this.#withSession(async ({ process, session }) => {
      if (this.#exchange) await abortable(session.abort(), this.#abort.signal);
      this.#exchange = undefined;
      // The runtime flushes the session to disk only on disconnect.
      await abortable(session.disconnect(), this.#abort.signal);
      const events = await new SessionFiles(process.home, this.#id).read();
      return encodeSnapshot({ id: this.#id, events: withShownAnswers(events, this.#shown) });
    });
  }

  /**
   * Deletes the session and releases the runtime. Never throws, so a cleanup error cannot mask the turn's own error.
   */
  async end(): Promise<void> {
    this.#fail(new Error("The turn has ended"));
    // A session that is still opening is deleted once it has opened, even if the wait below has timed out by then.
    const cleanup = this.#opening
      .then(
        ({ process, session }) =>
          Promise.all([this.#delete(process, session, !!this.#exchange), this.#deleteFileTools(process)]),
        () => undefined,
      )
      .then(() => this.#process && new SessionFiles(this.#process.home, this.#id).remove())
      .finally(() => this.#releaseProcess?.());
    await withTimeout(CLEANUP_MS, cleanup).catch((err: unknown) =>
      this.context.log.warn({ err }, "could not end a session"),
    );
    for (const release of this.#releases) release();
  }

  /**
   * Runs `work` on the open session. On failure it throws the turn's abort reason if there is one, and otherwise an
   * error with a message for the user.
   */
  async #withSession<T>(work: (opened: OpenSession) => Promise<T>): Promise<T> {
    const { signal } = this.#abort;
    try {
      return await work(await abortable(this.#opening, signal));
    } catch (error) {
      // The call may have failed because the runtime died and the watchdog has not noticed yet. If so, this check
      // aborts the turn with `RuntimeDied`, and it is retried.
      if (!signal.aborted) await this.#process?.isAlive();
      signal.throwIfAborted();
      if (error instanceof JumpseatError) throw error;
      const credential = await this.context.credential();
      const failure = explainFailure(error, credential);
      if (credential.kind === "own seat" && hasCode(failure, "no_model")) await this.context.onSeatRefused();
      throw failure;
    }
  }

  async #open(runtime: Runtime): Promise<OpenSession> {
    const credential = await this.context.credential();
    const { process, release } = await runtime.lease("turn");
    [this.#process, this.#releaseProcess] = [process, release];
    this.#abort.signal.throwIfAborted();
    this.#releases.push(linkAbort(this.#abort, process.died));
    const { client, home, died } = process;
    // A session that cannot list its seat's models sends the prompt to GitHub's public host, whichever host is set. The
    // runtime caches the list for its sessions, so asking first costs no request and makes the turn fail instead.
    if (credential.kind !== "provider") await abortable(listModels(client, credential), this.#abort.signal);
    const limit = Math.min(this.setup.limit, requestLimit(credential));
    const fitted = fitOptions({ ...this.options, tools: this.#tools(process) }, limit);
    const config = {
      ...sessionConfig(fitted.options, this.context, credential, this.#abortTurn),
      workingDirectory: home,
    };

    if (this.options.resume) {
      const files = new SessionFiles(home, this.#id);
      try {
        await files.unpack(this.options.resume);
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
    const { tools, coding } = this.options;
    if (!coding) return tools;
    const files = (this.#fileTools = new FileTools(process, this.#abort.signal));
    return [...(tools ?? []), ...codingTools(coding, (name, args) => files.execute(name, args), this.#abort.signal)];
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

  readonly #fail = (reason: unknown): void => this.#abort.abort(reason);

  readonly #abortTurn: AbortTurn = async (reason) => {
    this.#fail(reason);
    const { process, session } = await this.#opening;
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
