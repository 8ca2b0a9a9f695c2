export interface CatalogModel {
  id: string;
  name: string;
  maxPromptTokens: number;
  efforts?: string[];
  /** For a deployment: the well-known model that it runs, which decides what it refuses. */
  basedOn?: string;
  /** Whether it takes images: true unless given. */
  vision?: boolean;
}

export interface CopilotAccount {
  token: string;
  login: string;
  /** Whether it has a Copilot seat: true unless given. */
  subscribed?: boolean;
  /** It has a seat, but its token lacks the Copilot Requests permission, or its organization's CLI policy is off. */
  blockedBy?: "permission" | "policy";
  /** The ids of the models that it may use: all unless given. */
  models?: string[];
}

export const DEFAULT_MODEL = "stand-in";

/**
 * The model that the runtime requests when the session names none of the account's models and the runtime recognizes
 * none of them. That does not happen with a real seat, so the fake treats it as an alias for the account's first model.
 */
export const RUNTIME_FALLBACK = "claude-sonnet-4";

export const MODELS: CatalogModel[] = [
  { id: DEFAULT_MODEL, name: "Stand-in", maxPromptTokens: 120_000 },
  { id: "stand-in-large", name: "Stand-in Large", maxPromptTokens: 250_000, efforts: ["low", "medium", "high"] },
];

const MAX_OUTPUT_TOKENS = 8000;
const PREMIUM_REQUESTS = 300;

/** An id outside the catalog gets the default model's limits. */
export function modelNamed(id: string): CatalogModel {
  return MODELS.find((model) => model.id === id) ?? { id, name: id, maxPromptTokens: 120_000 };
}

export function modelsOf({ models }: CopilotAccount): CatalogModel[] {
  return models?.map(modelNamed) ?? MODELS;
}

export function modelJson({ id, name, maxPromptTokens, efforts, vision = true }: CatalogModel): object {
  return {
    id,
    name,
    object: "model",
    model_picker_enabled: true,
    is_chat_default: id === DEFAULT_MODEL,
    is_chat_fallback: id === DEFAULT_MODEL,
    policy: { state: "enabled" },
    supported_endpoints: ["/chat/completions"],
    capabilities: {
      type: "chat",
      supports: { streaming: true, tool_calls: true, vision, reasoning_effort: efforts },
      limits: {
        max_context_window_tokens: maxPromptTokens + MAX_OUTPUT_TOKENS,
        max_prompt_tokens: maxPromptTokens,
        max_output_tokens: MAX_OUTPUT_TOKENS,
        vision: {
          supported_media_types: ["image/jpeg", "image/png", "image/webp", "image/gif"],
          max_prompt_images: 5,
          max_prompt_image_size: 3 * 1024 * 1024,
        },
      },
    },
  };
}

/** The response of `/copilot_internal/user`. Its endpoints point at the fake, so the runtime stays on loopback. */
export function seatJson({ login }: CopilotAccount, url: string, used: number): object {
  const now = new Date();
  const reset = new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1)).toISOString();
  const remaining = Math.max(0, PREMIUM_REQUESTS - used);
  const quota = {
    overage_count: Math.max(0, used - PREMIUM_REQUESTS),
    overage_permitted: true,
    timestamp_utc: now.toISOString(),
  };
  const unlimited = {
    ...quota,
    overage_count: 0,
    unlimited: true,
    entitlement: 0,
    remaining: 0,
    percent_remaining: 100,
  };
  return {
    login,
    copilot_plan: "business",
    chat_enabled: true,
    analytics_tracking_id: "0",
    endpoints: { api: url, telemetry: url },
    quota_reset_date: reset.slice(0, 10),
    quota_reset_date_utc: reset,
    quota_snapshots: {
      chat: { ...unlimited, quota_id: "chat" },
      completions: { ...unlimited, quota_id: "completions" },
      premium_interactions: {
        ...quota,
        quota_id: "premium_interactions",
        unlimited: false,
        entitlement: PREMIUM_REQUESTS,
        remaining,
        quota_remaining: remaining,
        percent_remaining: (100 * remaining) / PREMIUM_REQUESTS,
      },
    },
  };
}
