import { SECOND, type KeyValueStore } from "@jumpseat/core";
import { explainFailure } from "../api/failures.ts";
import { RestClient } from "../api/rest.ts";
import { serviceIdentity, type ServiceSettings } from "../access/service-identity.ts";
import { serviceLogins, type ServiceLogins } from "../access/service-logins.ts";
import { hasWriteAccess } from "../reads/authors.ts";

/** GitHub waits 10 s for a webhook's response, and handling one can take two lookups. */
const LOOKUP_MS = 4 * SECOND;

/** Looks up facts about the GitHub accounts that cause webhook events. */
export class AccountLookup {
  readonly #service: ReturnType<typeof serviceIdentity>;
  readonly ownLogins: ServiceLogins;

  constructor(
    private readonly settings: ServiceSettings,
    kv: KeyValueStore,
  ) {
    this.#service = serviceIdentity(settings, kv);
    this.ownLogins = serviceLogins(settings, LOOKUP_MS);
  }

  async mayWrite(login: string, repo: string): Promise<boolean> {
    const signal = AbortSignal.timeout(LOOKUP_MS);
    const rest = new RestClient(this.settings.apiUrl, await this.#service(signal).token(repo), signal);
    return hasWriteAccess(rest, repo, login).catch((error: unknown) => {
      throw explainFailure(error, `the collaborators of ${repo}`, rest.anonymous);
    });
  }
}
