import type { ServerResponse } from "node:http";
import { z } from "zod";
import { serve } from "../http.ts";
import type { HttpCall, HttpReply, FakeServer } from "../http.ts";
import { sendAnswer } from "./answer.ts";
import type { ScriptedAnswer } from "./answer.ts";
import { DEFAULT_MODEL, MODELS, modelJson, modelNamed, modelsOf, seatJson } from "./catalog.ts";
import type { CopilotAccount, CatalogModel } from "./catalog.ts";
import type { Dialect, ParsedRequest } from "./dialects/dialect.ts";
import type { Refusal } from "./refusals.ts";
import { countTokens, toModelRequest } from "./request.ts";
import type { ModelRequest } from "./request.ts";
import { COPILOT, DEPLOYMENT_PATH, providerOf } from "./services.ts";
import type { ProviderService, Service } from "./services.ts";

export type { ScriptedAnswer, ModelRequest };

const SEAT: CopilotAccount = { token: "gho_stand_in_seat", login: "jumpseat-seat" };
const PROVIDER_KEY = "sk-stand-in-provider";

/** Copilot's API refuses in plain text, although GitHub's own API reports that the account has a seat. */
const BLOCKED = {
  permission: { status: 401, body: "unauthorized: Personal Access Token does not have Copilot Requests permission\n" },
  policy: { status: 403, body: "unauthorized: not authorized to use this Copilot feature\n" },
};

/** The settings that reach each service of the fake. `provider` is OpenAI. */
const SETTINGS = {
  seat: (url) => ({ COPILOT_GITHUB_TOKEN: SEAT.token, COPILOT_API_URL: url, COPILOT_DEBUG_GITHUB_API_URL: url }),
  provider: (url) => providerSettings(`${url}/v1`),
  azure: (url) => ({ ...providerSettings(url), JUMPSEAT_PROVIDER_TYPE: "azure" }),
  anthropic: (url) => ({ ...providerSettings(url), JUMPSEAT_PROVIDER_TYPE: "anthropic" }),
  ollama: (url) => ({ JUMPSEAT_PROVIDER_URL: `${url}/ollama/v1`, JUMPSEAT_MODEL: DEFAULT_MODEL }),
} satisfies Record<string, (url: string) => Record<string, string>>;

function providerSettings(url: string): Record<string, string> {
  return { JUMPSEAT_PROVIDER_URL: url, JUMPSEAT_PROVIDER_KEY: PROVIDER_KEY, JUMPSEAT_MODEL: DEFAULT_MODEL };
}

export interface FakeModel extends FakeServer {
  seatToken: string;
  providerKey: string;
  /** Every well-formed request for an answer from a known caller, refused ones included. */
  requests: ModelRequest[];
  /** Decides the answer to each request, in any dialect. Tests assign their own function. */
  script: (request: ModelRequest) => ScriptedAnswer | Promise<ScriptedAnswer>;
  /** The pause between chunks, for answers that do not set their own `chunkMs`. */
  chunkMs: number;
  env: (kind: keyof typeof SETTINGS) => Record<string, string>;
  /** Replaces any account with the same token. */
  addAccount: (account: CopilotAccount) => void;
  /** Has every provider serve this model. One with a well-known name refuses what the real one refuses. */
  addModel: (id: string, traits?: Partial<Omit<CatalogModel, "id">>) => void;
}

interface Caller {
  service: Service;
  dialect: Dialect;
  token: string;
  models: CatalogModel[];
}

/** Starts a fake that serves the APIs of Copilot, OpenAI, Azure OpenAI, Anthropic and Ollama. */
export async function startModel({ publicUrl }: { publicUrl?: string } = {}): Promise<FakeModel> {
  const accounts = new Map([[SEAT.token, SEAT]]);
  const providerModels = new Map(MODELS.map((model) => [model.id, model]));

  function handleProvider(call: HttpCall, response: ServerResponse, service: ProviderService) {
    const dialect = call.method === "POST" ? service.dialectAt(call.path) : undefined;
    const exists = dialect ?? (call.method === "GET" && call.path === service.modelsPath);
    // A wrong path is reported before the key is looked at, so a 404 says nothing about the key.
    if (!exists || (DEPLOYMENT_PATH.test(call.path) && !call.query.has("api-version"))) return service.notFound(call);
    if (service.auth && service.auth.keyOf(call) !== PROVIDER_KEY) return service.auth.wrongKey;
    const models = [...providerModels.values()];
    if (!dialect) return { json: service.modelList(models) };
    return complete(call, response, { service, dialect, models, token: service.auth ? PROVIDER_KEY : "" });
  }

  function handleCopilot(call: HttpCall, response: ServerResponse) {
    const account = accounts.get(call.token ?? "");
    if (!account) return { status: 401, json: { message: "Bad credentials" } };
    if (account.subscribed === false) return { status: 403, json: { message: "No access to GitHub Copilot." } };
    if (account.blockedBy && call.path !== "/copilot_internal/user") return BLOCKED[account.blockedBy];
    const dialect = call.method === "POST" ? COPILOT.dialectAt(call.path) : undefined;
    if (dialect) {
      return complete(call, response, { service: COPILOT, dialect, models: modelsOf(account), token: account.token });
    }
    switch (`${call.method} ${call.path}`) {
      case "GET /copilot_internal/user": {
        const used = fake.requests.filter(({ token }) => token === account.token).length;
        return { json: seatJson(account, fake.url, used) };
      }
      case "GET /models":
        return { json: { object: "list", data: modelsOf(account).map(modelJson) } };
      default:
        return { status: 404, json: { message: "Not Found" } };
    }
  }

  async function complete(
    call: HttpCall,
    response: ServerResponse,
    { service, dialect, models, token }: Caller,
  ): Promise<HttpReply | undefined> {
    const { api } = dialect;
    const parsed = parse(call, dialect);
    if ("message" in parsed) return service.error(parsed);
    const request = toModelRequest(parsed, { token, api, at: call.at });
    fake.requests.push(request);
    if (response.destroyed) request.state = "aborted";
    response.once("finish", () => (request.state = "done"));
    response.once("close", () => (request.state = request.state === "done" ? "done" : "aborted"));

    const model =
      models.find(({ id }) => id === request.model) ?? (request.model === service.alias ? models[0] : undefined);
    if (!model) return service.error(service.unknownModel(request.model));
    request.model = model.id;
    const tokens = countTokens(request.transcript);
    const refusal =
      service.rules.map((rule) => rule({ ...parsed, api }, model)).find(Boolean) ??
      (tokens > model.maxPromptTokens ? service.tooLong(tokens, model.maxPromptTokens) : undefined);
    if (refusal) return service.error(refusal);

    const scripted = await fake.script(request);
    const answer = typeof scripted === "string" ? { text: scripted } : scripted;
    const { status = 200, text, code } = answer;
    if (status !== 200) {
      return service.error({ status, code, message: (typeof text === "string" && text) || "A scripted failure." });
    }
    return sendAnswer(response, { request, dialect, stream: parsed.stream }, { chunkMs: fake.chunkMs, ...answer });
  }

  const server = await serve((call, response) => {
    const provider = providerOf(call);
    return provider ? handleProvider(call, response, provider) : handleCopilot(call, response);
  }, publicUrl);
  const fake: FakeModel = Object.assign(server, {
    seatToken: SEAT.token,
    providerKey: PROVIDER_KEY,
    requests: [],
    script: () => "A scripted answer.",
    chunkMs: 0,
    env: (kind: keyof typeof SETTINGS) => SETTINGS[kind](server.url),
    addAccount(account: CopilotAccount) {
      accounts.set(account.token, account);
    },
    addModel(id: string, traits?: Partial<CatalogModel>) {
      providerModels.set(id, { ...modelNamed(id), ...traits });
    },
  });
  return fake;
}

function parse({ body, path }: HttpCall, dialect: Dialect): ParsedRequest | Refusal {
  const deployment = DEPLOYMENT_PATH.exec(path)?.[1];
  try {
    const json = z.looseObject({}).parse(JSON.parse(body.toString()));
    return dialect.parse(deployment ? { ...json, model: deployment } : json);
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    if (!issue) return { message: "The request body is not valid JSON." };
    const param = issue.path.join(".");
    return { message: `${param}: ${issue.message}`, param };
  }
}
