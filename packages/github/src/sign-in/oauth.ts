import { JumpseatError, SECOND, type DeviceCode } from "@jumpseat/core";
import { z } from "zod";
import { TIMEOUT_MS } from "../api/rest.ts";

export interface OAuthSettings {
  serverUrl: string;
  apiUrl: string;
  clientId: string;
  clientSecret?: string;
}

export interface OAuthGrant {
  token: string;
  /** Only where the app's tokens expire. It works once. */
  refresh?: { token: string; accessExpiresAt: number };
}

export interface IssuedCode extends DeviceCode {
  deviceCode: string;
  intervalMs: number;
}

/** A GitHub App ignores these, and has the permissions in its settings. */
const SCOPE = "repo read:org";

const refusalSchema = z.object({ error: z.string(), interval: z.number().optional() });
export type OAuthRefusal = z.infer<typeof refusalSchema>;

const codeSchema = z
  .object({
    device_code: z.string(),
    user_code: z.string(),
    verification_uri: z.string(),
    expires_in: z.number(),
    interval: z.number(),
  })
  .transform((raw): IssuedCode => ({
    deviceCode: raw.device_code,
    code: raw.user_code,
    url: raw.verification_uri,
    expiresAt: Date.now() + raw.expires_in * SECOND,
    intervalMs: raw.interval * SECOND,
  }));

const grantSchema = z
  .object({ access_token: z.string(), refresh_token: z.string().optional(), expires_in: z.number().optional() })
  .transform(({ access_token, refresh_token, expires_in }): OAuthGrant => ({
    token: access_token,
    refresh:
      refresh_token && expires_in
        ? { token: refresh_token, accessExpiresAt: Date.now() + expires_in * SECOND }
        : undefined,
  }));

/**
 * GitHub's OAuth routes. No call follows a run's signal or is repeated, because a grant is given only once. They do
 * without Octokit, whose errors carry the request's body, and so would carry a token into the log.
 */
export class OAuthClient {
  constructor(private readonly settings: OAuthSettings) {}

  async issueCode(): Promise<IssuedCode> {
    const answer = await this.#post("/login/device/code", { scope: SCOPE }, codeSchema);
    if ("error" in answer) throw misconfiguredError(answer);
    return answer;
  }

  redeem(deviceCode: string): Promise<OAuthGrant | OAuthRefusal> {
    return this.#grant({ grant_type: "urn:ietf:params:oauth:grant-type:device_code", device_code: deviceCode });
  }

  refresh(token: string): Promise<OAuthGrant | OAuthRefusal> {
    return this.#grant({
      grant_type: "refresh_token",
      refresh_token: token,
      client_secret: this.settings.clientSecret,
    });
  }

  /** Does nothing without the client secret, which GitHub asks for. */
  async revoke(token: string): Promise<void> {
    const { apiUrl, clientId, clientSecret } = this.settings;
    if (!clientSecret) return;
    const authorization = `Basic ${Buffer.from(`${clientId}:${clientSecret}`).toString("base64")}`;
    const url = `${apiUrl}/applications/${clientId}/token`;
    const { status } = await call("DELETE", url, { access_token: token }, { authorization });
    if (status !== 204) throw new Error(`GitHub answered ${status} to the revocation of a token.`);
  }

  #grant(fields: object): Promise<OAuthGrant | OAuthRefusal> {
    return this.#post("/login/oauth/access_token", fields, grantSchema);
  }

  async #post<T>(path: string, fields: object, schema: z.ZodType<T>): Promise<T | OAuthRefusal> {
    const { serverUrl, clientId } = this.settings;
    const { status, json } = await call("POST", serverUrl + path, { client_id: clientId, ...fields });
    const answer = z.union([refusalSchema, schema]).safeParse(json);
    if (answer.success) return answer.data;
    throw status === 200 ? unavailable() : misconfiguredError({ error: `status ${status}` });
  }
}

async function call(
  method: string,
  url: string,
  body: object,
  headers = {},
): Promise<{ status: number; json: unknown }> {
  const response = await fetch(url, {
    method,
    headers: { accept: "application/json", "content-type": "application/json", "user-agent": "jumpseat", ...headers },
    body: JSON.stringify(body),
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((cause: unknown) => {
    throw unavailable(cause);
  });
  const json: unknown = await response.json().catch(() => undefined);
  if (response.status >= 500 || response.status === 429) throw unavailable();
  return { status: response.status, json };
}

function unavailable(cause?: unknown): JumpseatError {
  return new JumpseatError("unavailable", "GitHub is not answering. Try again in a minute.", { cause });
}

export function misconfiguredError({ error }: OAuthRefusal): JumpseatError {
  const hint =
    error === "device_flow_disabled"
      ? "tick **Enable Device Flow** in the app's settings on GitHub"
      : "check GITHUB_CLIENT_ID and GITHUB_CLIENT_SECRET";
  return new JumpseatError("settings", `GitHub refused the sign-in (${error}). Jumpseat's operator must ${hint}.`);
}
