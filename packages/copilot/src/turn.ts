import { randomUUID } from "node:crypto";
import type { CopilotSession } from "@github/copilot-sdk";
import {
  early,
  follow,
  formatDuration,
  hasCode,
  JumpseatError,
  until,
  within,
  type Answer,
  type Prompt,
  type Session,
  type SessionOptions,
  type Tool,
} from "@jumpseat/core";
import { StallClock } from "./clock.ts";
import { FileTools } from "./coding/file-tools.ts";
import { codingTools } from "./coding/tools.ts";
import { Exchange } from "./exchange.ts";
import { explainFailure } from "./failures.ts";
import type { Process, Runtime } from "./runtime.ts";
import { sessionConfig } from "./session-config.ts";
import { SessionFiles } from "./snapshot.ts";
import type { Halt, TurnContext } from "./turn-context.ts";

interface Opened {
  process: Process;
  session: CopilotSession;
  tools?: Tool[];
  resumed: boolean;
}

const CLEANUP_MS = 5000;
/** A model may think for a long time before a long answer. */
const PATIENCE_FOR_LONG_ANSWERS = 4;

/** One session, from its creation to its deletion. It also deletes the one that its file tools open. */
export class Turn implements Session {
  #id = randomUUID();
  readonly #abort = new AbortController();
  readonly #releases: (() => void)[] = [];
  readonly #opening: Promise<Opened>;
  #process?: Process;
  #releaseProcess?: () => void;
  #fileTools?: FileTools;
  /** Set while the model may be at work. */
  #exchange?: Exchange;

  constructor(
    runtime: Runtime,
    private readonly options: SessionOptions,
    private readonly context: TurnContext,
  ) {
    const { turnMs } = context.limits;
    const deadline = setTimeout(() => {
      this.#fail(
        new JumpseatError("timeout", `The turn took longer than ${formatDuration(turnMs)}. Ask for less at once.`),
      );
    }, turnMs);
    this.#releases.push(() => clearTimeout(deadline), follow(this.#abort, context.signal));
    this.#opening = early(this.#open(runtime));
  }

  async send(prompt: Prompt): Promise<Answer> {
    const { limits, budget } = this.context;
    const clock = new StallClock(limits.stallMs * (this.options.brief ? 1 : PATIENCE_FOR_LONG_ANSWERS), this.#fail);
    try {
      return await this.#using(async ({ session, tools = [] }) => {
        const tokensLeft = await budget.left();
        this.#abort.signal.throwIfAborted();
        this.#exchange = new Exchange(session, prompt, tools, clock, this.context);
        const answer = await this.#exchange.run(tokensLeft, this.#abort.signal);
        this.#exchange = undefined;
        // A coding agent's work is in its files.
        if (answer.text || this.options.coding) return answer;
        throw new JumpseatError("model_failed", "The model's answer was empty. Try again.");
      });
    } finally {
      clock.stop();
    }
  }

  steer(text: string): boolean {
    return this.#exchange?.steer(text) ?? false;
  }

  resumed(): Promise<boolean> {
    return this.#using(({ resumed }) => Promise.resolve(resumed));
  }

  snapshot(): Promise<string> {
    return this.#using(async ({ process, session }) => {
      // Only then is all of the session on disk.
      await until(session.disconnect(), this.#abort.signal);
      return new SessionFiles(process.home, this.#id).pack();
    });
  }

  /** Never throws, so that trouble here cannot hide what ended the turn. */
  async end(): Promise<void> {
    this.#fail(new Error("The turn has ended"));
    // A session that is still being made is deleted when it arrives, even if that is after the wait below.
    const cleanup = this.#opening
      .then(
        ({ process, session }) =>
          Promise.all([this.#delete(process, session, !!this.#exchange), this.#deleteFileTools(process)]),
        () => undefined,
      )
      .then(() => this.#process && new SessionFiles(this.#process.home, this.#id).remove())
      .finally(() => this.#releaseProcess?.());
    await within(CLEANUP_MS, cleanup).catch((err: unknown) =>
      this.context.log.warn({ err }, "could not end a session"),
    );
    for (const release of this.#releases) release();
  }

  /** Whatever goes wrong comes out as the turn's own reason for ending, or else as words for the requester. */
  async #using<T>(work: (opened: Opened) => Promise<T>): Promise<T> {
    const { signal } = this.#abort;
    try {
      return await work(await until(this.#opening, signal));
    } catch (error) {
      // A call can fail of the runtime's death before the watchdog has noticed it.
      if (!signal.aborted) await this.#process?.isAlive();
      signal.throwIfAborted();
      if (error instanceof JumpseatError) throw error;
      const credential = await this.context.credential();
      const failure = explainFailure(error, credential);
      if (credential.kind === "own seat" && hasCode(failure, "no_model")) await this.context.onSeatRefused();
      throw failure;
    }
  }

  async #open(runtime: Runtime): Promise<Opened> {
    const credential = await this.context.credential();
    const { process, release } = await runtime.lease("turn");
    [this.#process, this.#releaseProcess] = [process, release];
    this.#abort.signal.throwIfAborted();
    this.#releases.push(follow(this.#abort, process.died));
    const { client, home, died } = process;
    const tools = this.#tools(process);
    const config = {
      ...sessionConfig({ ...this.options, tools }, this.context, credential, this.#halt),
      workingDirectory: home,
    };

    if (this.options.resume) {
      const files = new SessionFiles(home, this.#id);
      try {
        await files.unpack(this.options.resume);
        return { process, tools, session: await until(client.resumeSession(this.#id, config), died), resumed: true };
      } catch (err) {
        this.context.log.warn({ err }, "could not resume a session");
        await files.remove();
        this.#id = randomUUID();
      }
    }
    return {
      process,
      tools,
      session: await until(client.createSession({ ...config, sessionId: this.#id }), died),
      resumed: false,
    };
  }

  #tools(process: Process): Tool[] | undefined {
    const { tools, coding } = this.options;
    if (!coding) return tools;
    const files = (this.#fileTools = new FileTools(process, this.#abort.signal));
    return [...(tools ?? []), ...codingTools(coding, (name, args) => files.execute(name, args), this.#abort.signal)];
  }

  async #deleteFileTools(process: Process): Promise<void> {
    if (!this.#fileTools?.opening) return;
    const session = await this.#fileTools.opening.catch(() => undefined);
    if (session) await this.#delete(process, session, false);
    await new SessionFiles(process.home, this.#fileTools.id).remove();
  }

  async #delete(process: Process, session: CopilotSession, isAtWork: boolean): Promise<void> {
    if (isAtWork) await this.#tryTo(process, () => session.abort());
    await this.#tryTo(process, () => session.disconnect());
    await this.#tryTo(process, () => process.client.deleteSession(session.sessionId));
  }

  async #tryTo({ died }: Process, step: () => Promise<unknown>): Promise<void> {
    if (died.aborted) return;
    await within(CLEANUP_MS, until(step(), died)).catch((err: unknown) =>
      this.context.log.debug({ err }, "a step of a session's cleanup failed"),
    );
  }

  readonly #fail = (reason: unknown): void => this.#abort.abort(reason);

  readonly #halt: Halt = async (reason) => {
    this.#fail(reason);
    const { process, session } = await this.#opening;
    await this.#tryTo(process, () => abortFromToolCall(session));
  };
}

/** The runtime confirms `abort()` only once a running hook has returned, but its event comes at once. */
function abortFromToolCall(session: CopilotSession): Promise<unknown> {
  return Promise.race([new Promise((resolve) => session.on("abort", resolve)), session.abort()]);
}
