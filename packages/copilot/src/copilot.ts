import { explain, JumpseatError, messageOf, within, type Agent } from "@jumpseat/core";
import type { Credential, Provider } from "./credential.ts";
import { explainFailure, NO_CREDENTIAL, SessionFailure } from "./failures.ts";
import { Runtime, RuntimeDied, type RuntimeOptions } from "./runtime.ts";
import { Turn, type TurnContext } from "./turn.ts";

export interface Availability {
  available: boolean;
  detail: string;
}

const RUNTIME_TRIES = 3;
const PROBE_MS = 10_000;

/** A worker's model: one runtime, and a session in it for each turn. */
export class Copilot {
  liveSessions = 0;
  readonly #runtime: Runtime;

  constructor(options: RuntimeOptions) {
    this.#runtime = new Runtime(options);
  }

  get restarts(): number {
    return this.#runtime.restarts;
  }

  agent(context: TurnContext): Agent {
    return {
      turn: async (options, work) => {
        for (let tries = 1; ; tries++) {
          const turn = new Turn(this.#runtime, options, context);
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

  /** Starts the runtime if need be, and tries the credential without spending a model request. */
  async probe(credential: Credential | undefined): Promise<Availability> {
    try {
      const { client } = await this.#runtime.get();
      if (!credential) throw NO_CREDENTIAL;
      const check =
        credential.kind === "provider"
          ? reach(credential.provider)
          : client.rpc.models.list({ gitHubToken: credential.token });
      await within<unknown>(PROBE_MS, check);
      return { available: true, detail: credential.kind };
    } catch (error) {
      const { message, cause } = credential ? explainFailure(error, credential) : explain(error);
      const startFailed = error instanceof JumpseatError && cause !== undefined;
      return {
        available: false,
        detail: startFailed ? `The Copilot runtime could not start: ${messageOf(cause)}` : message,
      };
    }
  }

  close(): Promise<void> {
    return this.#runtime.close();
  }
}

/** Providers share no route but this one, and some lack even that, so only a refusal or a server error counts. */
async function reach({ type, url, key = "" }: Provider): Promise<void> {
  const headers = {
    openai: { authorization: `Bearer ${key}` },
    azure: { "api-key": key },
    anthropic: { "x-api-key": key },
  };
  const { status, body } = await fetch(`${url}/models`, {
    headers: headers[type],
    redirect: "manual",
    signal: AbortSignal.timeout(PROBE_MS),
  });
  await body?.cancel();
  if (status === 401 || status >= 500) throw new SessionFailure("The provider refused", "probe", status);
}
