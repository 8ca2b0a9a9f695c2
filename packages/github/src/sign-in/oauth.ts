import { JumpseatError, messageOf, rootCause, SECOND, type DeviceCode } from "@jumpseat/core";
import { Octokit } from "@octokit/core";
import { createDeviceCode, deleteToken, exchangeDeviceCode } from "@octokit/oauth-methods";
import { RequestError } from "@octokit/request-error";
import { z } from "zod";
import { explainNetworkFault } from "../api/failures.ts";
import { TIMEOUT_MS } from "../api/rest.ts";

export interface OAuthSettings {
  serverUrl: string;
  apiUrl: string;
  clientId: string;
  clientSecret?: string;
}

export interface OAuthGrant {
  token: string;
  /** Present only if the app's tokens expire. A refresh token can be used only once. */
  refresh?: { token: string; accessExpiresAt: number };
}

export interface IssuedCode extends DeviceCode {
  deviceCode: string;
  intervalMs: number;
}

/** The scopes for an OAuth app. A GitHub App ignores them and uses the permissions in its settings. */
const SCOPES = ["repo", "read:org"];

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
 * Calls GitHub's OAuth endpoints. Calls are never retried, and are not aborted with the run, because GitHub returns
 * each grant only once.
 */
export class OAuthClient {
  constructor(private readonly settings: OAuthSettings) {}

  /** Starts a device flow, and returns the code for the user to enter on GitHub. */
  async issueCode(): Promise<IssuedCode> {
    const { serverUrl, clientId } = this.settings;
    const response = await send(serverUrl, (request) =>
      createDeviceCode({ clientType: "oauth-app", clientId, scopes: SCOPES, request }),
    );
    const result = parseResponse(response, codeSchema);
    if ("error" in result) throw misconfiguredError(result);
    return result;
  }

  /** Polls once for the grant. Until the user has approved, the result is the refusal `authorization_pending`. */
  async redeem(deviceCode: string): Promise<OAuthGrant | OAuthRefusal> {
    const { serverUrl, clientId } = this.settings;
    // This request is the same for an OAuth app and a GitHub App, so `clientType` makes no difference.
    const response = await send(serverUrl, (request) =>
      exchangeDeviceCode({ clientType: "oauth-app", clientId, code: deviceCode, request }),
    );
    return parseResponse(response, grantSchema);
  }

  /**
   * Exchanges a refresh token for a new grant. The library's `refreshToken` is not used because it requires a client
   * secret, which is optional for tokens that came from the device flow.
   */
  async refresh(token: string): Promise<OAuthGrant | OAuthRefusal> {
    const { serverUrl, clientId, clientSecret } = this.settings;
    const response = await send(serverUrl, (request) =>
      request("POST /login/oauth/access_token", {
        headers: { accept: "application/json" },
        client_id: clientId,
        client_secret: clientSecret,
        grant_type: "refresh_token",
        refresh_token: token,
      }),
    );
    return parseResponse(response, grantSchema);
  }

  /** Revokes a token. GitHub requires the client secret for this, so without one it does nothing. */
  async revoke(token: string): Promise<void> {
    const { apiUrl, clientId, clientSecret } = this.settings;
    if (!clientSecret) return;
    const { status } = await send(apiUrl, (request) =>
      deleteToken({ clientType: "oauth-app", clientId, clientSecret, token, request }),
    );
    if (status !== 204) throw new Error(`GitHub answered ${status} to the revocation of a token.`);
  }
}

interface OAuthResponse {
  status: number;
  data: unknown;
}

/**
 * Makes one OAuth call and returns GitHub's raw response, or throws if GitHub is unavailable. Octokit's errors never
 * leave this function, because they contain the request's body and would put tokens in the log.
 */
async function send(baseUrl: string, call: (request: Octokit["request"]) => Promise<unknown>): Promise<OAuthResponse> {
  const { request, hook } = new Octokit({
    baseUrl,
    userAgent: "jumpseat",
    request: { redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) },
  });
  let response: OAuthResponse | undefined;
  let networkError: unknown;
  // Capture the response before the library reads it. The library throws a TypeError on a body that is not JSON or
  // has no `scope`, which would lose the status, or a grant that GitHub returns only once.
  hook.after("request", (received) => {
    response = received;
  });
  await call(request).catch((error: unknown) => {
    if (!(error instanceof RequestError)) return;
    response ??= error.response;
    networkError = error.cause;
  });
  if (!response || response.status >= 500 || response.status === 429) throw unavailable(networkError);
  return response;
}

function parseResponse<T>({ status, data }: OAuthResponse, schema: z.ZodType<T>): T | OAuthRefusal {
  const result = z.union([refusalSchema, schema]).safeParse(data);
  if (result.success) return result.data;
  throw status === 200 ? unavailable() : misconfiguredError({ error: `status ${status}` });
}

function unavailable(cause?: unknown): JumpseatError {
  const fault =
    cause === undefined ? undefined : explainNetworkFault(`${messageOf(cause)} ${messageOf(rootCause(cause))}`);
  return new JumpseatError("unavailable", fault ?? "GitHub is not answering. Try again in a minute.", { cause });
}

/** Builds the error for a refusal that only the operator can fix. */
export function misconfiguredError({ error }: OAuthRefusal): JumpseatError {
  const hint =
    error === "device_flow_disabled"
      ? "tick **Enable Device Flow** in the app's settings on GitHub"
      : "check GITHUB_CLIENT_ID and GITHUB_CLIENT_SECRET";
  return new JumpseatError("settings", `GitHub refused the sign-in (${error}). Jumpseat's operator must ${hint}.`);
}
