import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { HttpCall, HttpReply } from "../http.ts";
import { API_ROOT, notFound, errorReply } from "./route.ts";
import type { GitHubRouteContext, GitHubRoute } from "./route.ts";
import { sameName } from "./state.ts";
import type { FakeUser, GitHubState } from "./state.ts";

const CLIENT = { id: "Iv23standin", secret: "stand-in-client-secret" };
const REFRESH_TOKEN_SECONDS = 184 * 24 * 60 * 60;

interface FakeDeviceCode {
  device: string;
  user: string;
  /** Who approved it, or the error that a poll gets. */
  outcome: FakeUser | { error: string };
}

const fields = (call: HttpCall) => z.record(z.string(), z.string()).parse(JSON.parse(String(call.body)));
const random = (bytes: number): string => randomBytes(bytes).toString("hex");
const newUser = (login: string): FakeUser => ({ login, token: `ghu_${random(18)}` });
/** GitHub's OAuth routes report errors with status 200. */
const failure = (error: string): HttpReply => ({ json: { error } });

/** GitHub's OAuth device flow and token refresh, with methods that simulate the user's actions on github.com. */
export class FakeDeviceFlow {
  /** Seconds between polls. GitHub's own is 5. */
  interval = 0.05;
  /** The lifetime of new tokens. If undefined, they behave like an OAuth app's: no expiry and no refresh token. */
  tokenSeconds: number | undefined = 8 * 60 * 60;
  /** Every token issued, including expired and revoked ones. */
  readonly issued: (FakeUser & { refreshToken?: string })[] = [];
  readonly #codes: FakeDeviceCode[] = [];
  readonly #refreshable = new Map<string, FakeUser>();
  readonly #members = new Map<string, string[]>();

  constructor(private readonly state: GitHubState) {}

  env(): { GITHUB_CLIENT_ID: string; GITHUB_CLIENT_SECRET: string } {
    return { GITHUB_CLIENT_ID: CLIENT.id, GITHUB_CLIENT_SECRET: CLIENT.secret };
  }

  /**
   * Approves a sign-in as `login`. `shown` is the user code, or any text that contains it. Returns the token that will
   * be issued, so that a test can give it a Copilot seat first.
   */
  approve(shown: string, login: string): FakeUser {
    const user = newUser(login);
    this.#code(shown).outcome = user;
    return user;
  }

  refuse(shown: string, error: "access_denied" | "expired_token"): void {
    this.#code(shown).outcome = { error };
  }

  /** Invalidates this user's access tokens. Their refresh tokens still work. */
  expire(login: string): void {
    for (const user of this.issued) if (user.login === login) this.state.dropToken(user.token);
  }

  revoke(login: string): void {
    this.expire(login);
    for (const [token, user] of this.#refreshable) if (user.login === login) this.#refreshable.delete(token);
  }

  setMembers(org: string, logins: string[]): void {
    this.#members.set(org.toLowerCase(), logins);
  }

  readonly routes: GitHubRoute[] = [
    { method: "POST", path: /^\/login\/device\/code$/, handle: ({ call, site }) => this.#issueCode(call, site.web) },
    { method: "POST", path: /^\/login\/oauth\/access_token$/, handle: ({ call }) => this.#exchange(call) },
    {
      method: "DELETE",
      path: new RegExp(`^${API_ROOT}/applications/${CLIENT.id}/token$`),
      ownAuthentication: true,
      handle: ({ call }: GitHubRouteContext): HttpReply => {
        if (call.token !== btoa(`${CLIENT.id}:${CLIENT.secret}`)) return notFound;
        this.state.dropToken(fields(call).access_token);
        return { status: 204 };
      },
    },
    {
      method: "GET",
      path: new RegExp(`^${API_ROOT}/user/memberships/orgs/(?<org>[^/]+)$`),
      handle: ({ user, params: { org = "" } }: GitHubRouteContext): HttpReply => {
        if (!user) return errorReply(401, "Requires authentication");
        const member = this.#members.get(org.toLowerCase())?.some((login) => sameName(login, user.login));
        return member ? { json: { state: "active", role: "member" } } : notFound;
      },
    },
  ];

  #issueCode(call: HttpCall, web: string): HttpReply {
    if (fields(call).client_id !== CLIENT.id) return { status: 404, json: { error: "Not Found" } };
    const [device, user] = [random(20), `${random(2)}-${random(2)}`.toUpperCase()];
    this.#codes.push({ device, user, outcome: { error: "authorization_pending" } });
    const verification_uri = `${web}/login/device`;
    return {
      json: { device_code: device, user_code: user, verification_uri, expires_in: 900, interval: this.interval },
    };
  }

  #exchange(call: HttpCall): HttpReply {
    const { client_id, grant_type, device_code, refresh_token = "" } = fields(call);
    if (client_id !== CLIENT.id) return failure("incorrect_client_credentials");
    if (grant_type === "refresh_token") {
      const user = this.#refreshable.get(refresh_token);
      if (!user) return failure("bad_refresh_token");
      this.#refreshable.delete(refresh_token);
      this.state.dropToken(user.token);
      return this.#grant(newUser(user.login));
    }
    const code = this.#codes.find(({ device }) => device === device_code);
    if (!code) return failure("incorrect_device_code");
    const { outcome } = code;
    if ("error" in outcome) return failure(outcome.error);
    code.outcome = { error: "incorrect_device_code" };
    return this.#grant(outcome);
  }

  #grant(user: FakeUser): HttpReply {
    const refreshToken = this.tokenSeconds === undefined ? undefined : `ghr_${random(38)}`;
    this.state.users.push(user);
    this.issued.push({ ...user, refreshToken });
    if (refreshToken) this.#refreshable.set(refreshToken, user);
    return {
      json: {
        access_token: user.token,
        token_type: "bearer",
        // A GitHub App's token has no scopes.
        scope: refreshToken ? "" : "read:org,repo",
        expires_in: this.tokenSeconds,
        refresh_token: refreshToken,
        refresh_token_expires_in: refreshToken && REFRESH_TOKEN_SECONDS,
      },
    };
  }

  #code(shown: string): FakeDeviceCode {
    const code = this.#codes.find(({ user }) => shown.includes(user));
    if (!code) throw new Error(`The fake GitHub gave no code that is in: ${shown}`);
    return code;
  }
}
