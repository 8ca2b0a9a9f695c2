import type { CopilotClient } from "@github/copilot-sdk";
import { toUserError, JumpseatError, messageOf, type Agent, type Model } from "@jumpseat/core";
import { listModels, readQuota } from "./catalog.ts";
import type { Credential } from "./credential.ts";
import { explainFailure, NO_CREDENTIAL } from "./failures.ts";
import { FittedSession } from "./fitted-session.ts";
import { UnopenedReasoners } from "./reasoning.ts";
import { Runtime, RuntimeDied, type RuntimeOptions } from "./runtime.ts";
import type { TurnContext } from "./turn-context.ts";
import { Turn } from "./turn.ts";
import { requestLimit } from "./window.ts";

export interface Availability {
  available: boolean;
  detail: string;
}

const RUNTIME_TRIES = 3;

/** A worker's access to the model. It owns one runtime process, and opens a session in it for each turn. */
export class Copilot {
  liveSessions = 0;
  readonly #runtime: Runtime;
  readonly #reasoners = new UnopenedReasoners();

  constructor(options: RuntimeOptions) {
    this.#runtime = new Runtime(options);
  }

  get restarts(): number {
    return this.#runtime.restarts;
  }

  /** Creates the `Agent` for one run. If the runtime dies during a turn, `work` is run again in a new session. */
  agent(context: TurnContext): Agent {
    return {
      models: async () => this.models(await context.credential()),
      quota: async () => this.#query(await context.credential(), readQuota),
      requestLimit: async () => requestLimit(await context.credential()),
      turn: async (options, work) => {
        for (let tries = 1; ; tries++) {
          const setup = { startedAt: Date.now(), reasoners: this.#reasoners };
          const turn = new FittedSession(
            options,
            (fitted, limit) => new Turn(this.#runtime, fitted, context, { ...setup, limit }),
          );
          this.liveSessions++;
          try {
            return await work(turn);
          } catch (cause) {
            if (!(cause instanceof RuntimeDied)) throw cause;
            if (tries === RUNTIME_TRIES) {
              throw new JumpseatError("model_failed", "The Copilot runtime kept stopping. Try again later.", { cause });
            }
          } finally {
            await turn.end();
            this.liveSessions--;
          }
        }
      },
    };
  }

  /**
   * The health check: starts the runtime if needed and validates the credential. `ownSeats` says whether users can sign
   * in with their own Copilot seat, in which case no shared credential is required.
   */
  async probe(credential: Credential | undefined, ownSeats: boolean): Promise<Availability> {
    try {
      (await this.#runtime.lease("query")).release();
    } catch (error) {
      return {
        available: false,
        detail: `The Copilot runtime could not start: ${messageOf(toUserError(error).cause)}`,
      };
    }
    if (!credential)
      return { available: ownSeats, detail: ownSeats ? "each person's own seat" : NO_CREDENTIAL.message };
    return this.#query(credential, listModels).then(
      () => ({ available: true, detail: credential.kind }),
      (error: unknown) => ({ available: false, detail: messageOf(error) }),
    );
  }

  /** Resolves to undefined if the provider does not list its models. */
  models(credential: Credential): Promise<Model[] | undefined> {
    return this.#query(credential, listModels);
  }

  close(): Promise<void> {
    return this.#runtime.close();
  }

  async #query<T>(
    credential: Credential,
    read: (client: CopilotClient, credential: Credential) => Promise<T>,
  ): Promise<T> {
    const { process, release } = await this.#runtime.lease("query");
    return read(process.client, credential)
      .catch((error: unknown) => Promise.reject(explainFailure(error, credential)))
      .finally(release);
  }
}
