import { createPublicKey, generateKeyPairSync, randomBytes, verify } from "node:crypto";
import type { HttpReply } from "../http.ts";
import { API_ROOT, notFound, errorReply } from "./route.ts";
import type { GitHubRouteContext, GitHubRoute } from "./route.ts";
import { sameName } from "./state.ts";
import type { GitHubState } from "./state.ts";

const LOGIN = "jumpseat[bot]";
const INSTALLATION = 77;

/** A GitHub App with one installation. */
export class FakeGitHubApp {
  permissions: Record<string, string> = {
    metadata: "read",
    contents: "write",
    issues: "write",
    pull_requests: "write",
    checks: "read",
    statuses: "read",
    actions: "read",
  };
  /** The webhook events that the App is subscribed to. */
  events: string[] = [];
  /** The permissions that the installation's owner has accepted, if the App has asked for others since. */
  accepted?: Record<string, string>;
  #key?: string;
  readonly #installed: string[] = [];

  constructor(private readonly state: GitHubState) {}

  env(): { GITHUB_APP_ID: string; GITHUB_APP_PRIVATE_KEY: string } {
    const generate = () => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;
    this.#key ??= String(generate().export({ type: "pkcs1", format: "pem" }));
    return { GITHUB_APP_ID: "4242", GITHUB_APP_PRIVATE_KEY: this.#key };
  }

  install(name: string): void {
    this.state.addRepo({ name }).readers.push(LOGIN);
    this.#installed.push(name);
  }

  readonly routes: GitHubRoute[] = [
    this.#route("GET", "/app", () => ({
      json: { slug: LOGIN.replace("[bot]", ""), permissions: this.permissions, events: this.events },
    })),
    this.#route("GET", "/repos/(?<name>[^/]+/[^/]+)/installation", ({ params: { name = "" } }) =>
      this.#installed.some((each) => sameName(each, name))
        ? { json: { id: INSTALLATION, permissions: this.accepted ?? this.permissions } }
        : notFound,
    ),
    this.#route("POST", `/app/installations/${INSTALLATION}/access_tokens`, () => {
      const token = `ghs_${randomBytes(18).toString("hex")}`;
      this.state.users.push({ login: LOGIN, token });
      const expires_at = new Date(Date.now() + 3_600_000).toISOString();
      return { status: 201, json: { token, expires_at, permissions: {}, repository_selection: "selected" } };
    }),
  ];

  #route(method: string, path: string, handle: (context: GitHubRouteContext) => HttpReply): GitHubRoute {
    return {
      method,
      path: new RegExp(`^${API_ROOT}${path}$`),
      ownAuthentication: true,
      handle: (context) =>
        this.#signed(context.call.token) ? handle(context) : errorReply(401, "A JSON web token could not be decoded"),
    };
  }

  #signed(jwt = ""): boolean {
    const [header = "", payload = "", signature = ""] = jwt.split(".");
    if (!this.#key) return false;
    const signed = Buffer.from(`${header}.${payload}`);
    return verify("sha256", signed, createPublicKey(this.#key), Buffer.from(signature, "base64url"));
  }
}
