import { REST, RequestMethod, type RequestData, type RESTOptions, type RouteLike } from "@discordjs/rest";
import { failureOf, type Permission } from "./failures.ts";

export interface DiscordOptions {
  token: string;
  apiUrl: string;
}

const TIMEOUT_MS = 15_000;

export const restOptions = ({ apiUrl }: DiscordOptions): Partial<RESTOptions> => ({
  api: apiUrl.replace(/\/+$/, ""),
  timeout: TIMEOUT_MS,
  retries: 0,
});

type Call = RequestData & {
  /** What to name if Discord says that a permission is missing, since it does not say which. */
  needs?: Permission[];
};

/** Discord's REST API. A call that fails does so once, with a `SurfaceError`. */
export class Api {
  readonly #rest: REST;

  /** `waits`: it sits out a rate limit, for a caller that has no delivery to do so. */
  constructor(
    readonly options: DiscordOptions,
    { waits }: { waits: boolean },
  ) {
    this.#rest = new REST({ ...restOptions(options), rejectOnRateLimit: () => !waits });
  }

  readonly get = this.#method(RequestMethod.Get);
  readonly post = this.#method(RequestMethod.Post);
  readonly patch = this.#method(RequestMethod.Patch);
  readonly delete = this.#method(RequestMethod.Delete);

  #method(method: RequestMethod) {
    return async (fullRoute: RouteLike, { needs = [], ...data }: Call = {}): Promise<unknown> => {
      try {
        // The library forgets its token after one 401, and would then fail without saying why.
        return await this.#rest.setToken(this.options.token).request({ ...data, method, fullRoute });
      } catch (error) {
        throw failureOf(error, needs);
      }
    };
  }
}
