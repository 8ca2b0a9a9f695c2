import type { ServerResponse } from "node:http";
import { serve } from "../http.ts";
import type { HttpCall, HttpReply, FakeServer } from "../http.ts";
import { apiError, sendAnswer } from "./answer.ts";
import type { ScriptedAnswer } from "./answer.ts";
import { DEFAULT_MODEL, MODELS, RUNTIME_FALLBACK, modelJson, modelsOf, seatJson } from "./catalog.ts";
import type { CopilotAccount, CatalogModel } from "./catalog.ts";
import { countTokens, readRequest } from "./request.ts";
import type { ModelRequest } from "./request.ts";

export type { ScriptedAnswer, ModelRequest };

const SEAT: CopilotAccount = { token: "gho_stand_in_seat", login: "jumpseat-seat" };
const PROVIDER_KEY = "sk-stand-in-provider";
const PROVIDER_ROOT = "/v1";

export interface FakeModel extends FakeServer {
  seatToken: string;
  providerKey: string;
  /** Every well-formed chat completion from a known caller, refused ones included. */
  requests: ModelRequest[];
  /** Decides the answer to each request. Tests assign their own function. */
  script: (request: ModelRequest) => ScriptedAnswer | Promise<ScriptedAnswer>;
  /** The pause between chunks, for answers that do not set their own `chunkMs`. */
  chunkMs: number;
  env: (kind: "seat" | "provider") => Record<string, string>;
  /** Replaces any account with the same token. */
  addAccount: (account: CopilotAccount) => void;
}

/** Where Copilot's API and a provider differ. */
interface ApiDialect {
  /** A model name that is accepted as an alias for the first model. */
  alias?: string;
  unknownModel: (id: string) => HttpReply;
  tooLong: (tokens: number, limit: number) => HttpReply;
}

const COPILOT: ApiDialect = {
  alias: RUNTIME_FALLBACK,
  unknownModel: () => apiError(400, "The requested model is not supported.", "model_not_supported"),
  tooLong: (tokens, limit) =>
    apiError(400, `prompt token count of ${tokens} exceeds the limit of ${limit}`, "model_max_prompt_tokens_exceeded"),
};

const PROVIDER: ApiDialect = {
  unknownModel: (id) =>
    apiError(404, `The model \`${id}\` does not exist or you do not have access to it.`, "model_not_found"),
  tooLong: (tokens, limit) =>
    apiError(
      400,
      `This model's maximum context length is ${limit} tokens. However, your messages resulted in ${tokens} tokens.`,
      "context_length_exceeded",
    ),
};

/** Starts a fake that serves Copilot's API at the root, and an OpenAI-compatible provider under `/v1`. */
export async function startModel(): Promise<FakeModel> {
  const accounts = new Map([[SEAT.token, SEAT]]);

  function handle(call: HttpCall, response: ServerResponse): HttpReply | Promise<HttpReply | undefined> {
    const route = `${call.method} ${call.path}`;
    if (call.path.startsWith(`${PROVIDER_ROOT}/`)) {
      if (call.token !== PROVIDER_KEY) return apiError(401, "Incorrect API key provided.", "invalid_api_key");
      if (route === "GET /v1/models") return { json: { object: "list", data: MODELS.map(modelJson) } };
      if (route === "POST /v1/chat/completions") return complete(call, response, MODELS, PROVIDER);
      return apiError(404, `Invalid URL (${route})`);
    }

    const account = accounts.get(call.token ?? "");
    if (!account) return { status: 401, json: { message: "Bad credentials" } };
    if (account.subscribed === false) return { status: 403, json: { message: "No access to GitHub Copilot." } };
    switch (route) {
      case "GET /copilot_internal/user": {
        const used = fake.requests.filter(({ token }) => token === account.token).length;
        return { json: seatJson(account, fake.url, used) };
      }
      case "GET /models":
        return { json: { object: "list", data: modelsOf(account).map(modelJson) } };
      case "POST /chat/completions":
        return complete(call, response, modelsOf(account), COPILOT);
      default:
        return { status: 404, json: { message: "Not Found" } };
    }
  }

  async function complete(call: HttpCall, response: ServerResponse, models: CatalogModel[], dialect: ApiDialect) {
    let parsed;
    try {
      parsed = readRequest(call);
    } catch (error) {
      return apiError(400, `Not a chat completion request: ${String(error)}`);
    }
    const { request } = parsed;
    fake.requests.push(request);
    if (response.destroyed) request.state = "aborted";
    response.once("finish", () => (request.state = "done"));
    response.once("close", () => (request.state = request.state === "done" ? "done" : "aborted"));

    const model =
      models.find(({ id }) => id === request.model) ?? (request.model === dialect.alias ? models[0] : undefined);
    if (!model) return dialect.unknownModel(request.model);
    request.model = model.id;
    const tokens = countTokens(request.transcript);
    if (tokens > model.maxPromptTokens) return dialect.tooLong(tokens, model.maxPromptTokens);

    const answer = await fake.script(request);
    const details = typeof answer === "string" ? { text: answer } : answer;
    return sendAnswer(response, parsed, { chunkMs: fake.chunkMs, ...details });
  }

  const server = await serve(handle);
  const { url } = server;
  const fake: FakeModel = Object.assign(server, {
    seatToken: SEAT.token,
    providerKey: PROVIDER_KEY,
    requests: [],
    script: () => "A scripted answer.",
    chunkMs: 0,
    env: (kind: "seat" | "provider"): Record<string, string> =>
      kind === "seat"
        ? { COPILOT_GITHUB_TOKEN: SEAT.token, COPILOT_API_URL: url, COPILOT_DEBUG_GITHUB_API_URL: url }
        : {
            JUMPSEAT_PROVIDER_URL: url + PROVIDER_ROOT,
            JUMPSEAT_PROVIDER_KEY: PROVIDER_KEY,
            JUMPSEAT_MODEL: DEFAULT_MODEL,
          },
    addAccount(account: CopilotAccount) {
      accounts.set(account.token, account);
    },
  });
  return fake;
}
