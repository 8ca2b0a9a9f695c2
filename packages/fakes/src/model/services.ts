import type { HttpCall, HttpReply } from "../http.ts";
import { RUNTIME_FALLBACK, type CatalogModel } from "./catalog.ts";
import { completions } from "./dialects/completions.ts";
import { newId, type Dialect } from "./dialects/dialect.ts";
import { messages } from "./dialects/messages.ts";
import { responses } from "./dialects/responses.ts";
import { imagesNeedVision, openAiModelLimits, pairedToolCalls, type Refusal, type Rule } from "./refusals.ts";

/** Where the services that run models differ. */
export interface Service {
  /** The dialect that is spoken at a path, if any. */
  dialectAt: (path: string) => Dialect | undefined;
  /** A model name that is accepted as an alias for the first model. */
  alias?: string;
  rules: Rule[];
  error: (refusal: Refusal) => HttpReply;
  unknownModel: (id: string) => Refusal;
  /** Undefined where the service accepts such a prompt. */
  tooLong: (tokens: number, limit: number) => Refusal | undefined;
}

export interface ProviderService extends Service {
  /** Where a call carries its key. Absent if the service needs none. */
  auth?: { keyOf: (call: HttpCall) => unknown; wrongKey: HttpReply };
  notFound: (call: HttpCall) => HttpReply;
  modelsPath: string;
  modelList: (models: CatalogModel[]) => object;
}

const openAiError = ({ status = 400, message, code, param }: Refusal): HttpReply => {
  const type = code === "insufficient_quota" ? code : status < 500 ? "invalid_request_error" : "server_error";
  return { status, json: { error: { message, type, param: param ?? null, code: code ?? null } } };
};

const openAiDialects = (root: string) => (path: string) =>
  ({ [`${root}/chat/completions`]: completions, [`${root}/responses`]: responses })[path];

export const COPILOT: Service = {
  dialectAt: openAiDialects(""),
  alias: RUNTIME_FALLBACK,
  rules: [pairedToolCalls, imagesNeedVision],
  error: openAiError,
  unknownModel: () => ({ message: "The requested model is not supported.", code: "model_not_supported" }),
  tooLong: (tokens, limit) => ({
    message: `prompt token count of ${tokens} exceeds the limit of ${limit}`,
    code: "model_max_prompt_tokens_exceeded",
  }),
};

const OPENAI: ProviderService = {
  dialectAt: openAiDialects("/v1"),
  rules: [pairedToolCalls, imagesNeedVision, openAiModelLimits],
  error: openAiError,
  unknownModel: (id) => ({
    status: 404,
    message: `The model \`${id}\` does not exist or you do not have access to it.`,
    code: "model_not_found",
  }),
  tooLong: (tokens, limit) => ({
    message: `This model's maximum context length is ${limit} tokens. However, your messages resulted in ${tokens} tokens.`,
    code: "context_length_exceeded",
  }),
  auth: {
    keyOf: ({ token }) => token,
    wrongKey: openAiError({ status: 401, message: "Incorrect API key provided.", code: "invalid_api_key" }),
  },
  notFound: ({ method, path }) => openAiError({ status: 404, message: `Invalid URL (${method} ${path})` }),
  modelsPath: "/v1/models",
  modelList: (models) => ({
    object: "list",
    data: models.map(({ id }) => ({ id, object: "model", created: 1_750_000_000, owned_by: "system" })),
  }),
};

/** Azure's older route, which has the deployment's name in its path. */
export const DEPLOYMENT_PATH = /^\/openai\/deployments\/([^/]+)\/chat\/completions$/;

const azureGatewayError = (status: number, message: string): HttpReply => ({
  status,
  json: { error: { code: String(status), message } },
});

const AZURE: ProviderService = {
  ...OPENAI,
  dialectAt: (path) => (DEPLOYMENT_PATH.test(path) ? completions : openAiDialects("/openai/v1")(path)),
  unknownModel: () => ({
    status: 404,
    message: "The API deployment for this resource does not exist.",
    code: "DeploymentNotFound",
  }),
  auth: {
    keyOf: ({ headers, token }) => headers["api-key"] ?? token,
    wrongKey: azureGatewayError(401, "Access denied due to invalid subscription key or wrong API endpoint."),
  },
  notFound: () => azureGatewayError(404, "Resource not found"),
  modelsPath: "/openai/v1/models",
  // Azure lists the models that could be deployed, not the deployments.
  modelList: (models) => OPENAI.modelList(models.map((model) => ({ ...model, id: model.basedOn ?? model.id }))),
};

const ANTHROPIC_ERRORS: Record<number, string> = {
  401: "authentication_error",
  402: "billing_error",
  403: "permission_error",
  404: "not_found_error",
  413: "request_too_large",
  429: "rate_limit_error",
  529: "overloaded_error",
};

const anthropicError = ({ status = 400, message }: Refusal): HttpReply => {
  const type = ANTHROPIC_ERRORS[status] ?? (status < 500 ? "invalid_request_error" : "api_error");
  return { status, json: { type: "error", error: { type, message }, request_id: newId("req_") } };
};

const ANTHROPIC: ProviderService = {
  dialectAt: (path) => (path === "/v1/messages" ? messages : undefined),
  rules: [pairedToolCalls, imagesNeedVision],
  error: anthropicError,
  unknownModel: (id) => ({ status: 404, message: `model: ${id}` }),
  tooLong: (tokens, limit) => ({ message: `prompt is too long: ${tokens} tokens > ${limit} maximum` }),
  auth: {
    keyOf: ({ headers }) => headers["x-api-key"],
    wrongKey: anthropicError({ status: 401, message: "invalid x-api-key" }),
  },
  notFound: () => anthropicError({ status: 404, message: "Not found" }),
  modelsPath: "/v1/models",
  modelList: (models) => ({
    data: models.map(({ id, name }) => ({ type: "model", id, display_name: name, created_at: "2025-06-15T00:00:00Z" })),
    has_more: false,
    first_id: models[0]?.id,
    last_id: models.at(-1)?.id,
  }),
};

const OLLAMA: ProviderService = {
  ...OPENAI,
  dialectAt: openAiDialects("/ollama/v1"),
  rules: [imagesNeedVision],
  unknownModel: (id) => ({ status: 404, message: `model '${id}' not found` }),
  // Ollama drops what does not fit, and says nothing.
  tooLong: () => undefined,
  auth: undefined,
  notFound: () => ({ status: 404, body: "404 page not found" }),
  modelsPath: "/ollama/v1/models",
};

/** The services share one port, so a call's headers and path decide whose it is. Undefined means Copilot's. */
export function providerOf({ path, headers, token }: HttpCall): ProviderService | undefined {
  if (path.startsWith("/ollama/")) return OLLAMA;
  if (headers["anthropic-version"]) return ANTHROPIC;
  if (path.startsWith("/openai/") || headers["api-key"] !== undefined) return AZURE;
  return path.startsWith("/v1/") || token?.startsWith("sk-") ? OPENAI : undefined;
}
