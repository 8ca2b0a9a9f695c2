import { SECOND, type KeyValueStore } from "@jumpseat/core";
import { createAppAuth } from "@octokit/auth-app";
import { z } from "zod";
import { explainFailure, statusOf } from "../api/failures.ts";
import { RestClient } from "../api/rest.ts";
import { serviceIdentity, type ServiceSettings } from "../access/service-identity.ts";

/** GitHub waits 10 s for a webhook's response, and handling one can take two lookups. */
const LOOKUP_MS = 4 * SECOND;

const permissionSchema = z.object({ permission: z.string() });

/** Looks up facts about the GitHub accounts that cause webhook events. */
export class AccountLookup {
  readonly #service: ReturnType<typeof serviceIdentity>;
  #ownLogins?: Promise<string[]>;

  constructor(
    private readonly settings: ServiceSettings,
    kv: KeyValueStore,
  ) {
    this.#service = serviceIdentity(settings, kv);
  }

  /**
   * Whether the user has write access to the repository. GitHub reports the maintain role as `write`, and triage as
   * `read`.
   */
  async mayWrite(login: string, repo: string): Promise<boolean> {
    const signal = AbortSignal.timeout(LOOKUP_MS);
    const rest = new RestClient(this.settings.apiUrl, await this.#service(signal).token(repo), signal);
    try {
      const path = `/repos/${repo}/collaborators/${encodeURIComponent(login)}/permission`;
      return ["admin", "write"].includes((await rest.get(path, permissionSchema)).permission);
    } catch (error) {
      if (statusOf(error) === 404) return false;
      throw explainFailure(error, `the collaborators of ${repo}`, rest.anonymous);
    }
  }

  /** Returns the logins that the service writes as. The first successful lookup is cached. */
  ownLogins(): Promise<string[]> {
    this.#ownLogins ??= this.#lookUpOwnLogins().catch((error: unknown) => {
      this.#ownLogins = undefined;
      throw error;
    });
    return this.#ownLogins;
  }

  async #lookUpOwnLogins(): Promise<string[]> {
    const { apiUrl, token, app } = this.settings;
    const signal = AbortSignal.timeout(LOOKUP_MS);
    const logins: string[] = [];
    if (token)
      logins.push((await new RestClient(apiUrl, token, signal).get("/user", z.object({ login: z.string() }))).login);
    if (app) {
      const jwt = await createAppAuth({ appId: app.id, privateKey: app.privateKey })({ type: "app" });
      const { slug } = await new RestClient(apiUrl, jwt.token, signal).get("/app", z.object({ slug: z.string() }));
      logins.push(`${slug}[bot]`);
    }
    return logins.map((login) => login.toLowerCase());
  }
}
