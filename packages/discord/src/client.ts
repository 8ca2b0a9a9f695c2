import { REST, RequestMethod, type RequestData, type RESTOptions, type RouteLike } from "@discordjs/rest";
import { toSurfaceError, type DiscordPermission } from "./failures.ts";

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

type DiscordCallOptions = RequestData & {
  /** What to name if Discord says that a permission is missing, since it does not say which. */
  needs?: DiscordPermission[];
};

/** Discord's REST API. A call that fails does so once, with a `SurfaceError`. */
export class DiscordApi {
  readonly #rest: REST;

  /** `waits`: it sits out a rate limit, for a caller that has no delivery to do so. */
  constructor(
    readonly options: DiscordOptions,
    { waitOnRateLimit }: { waitOnRateLimit: boolean },
  ) {
    this.#rest = new REST({ ...restOptions(options), rejectOnRateLimit: () => !waitOnRateLimit });
  }

  readonly get = this.#method(RequestMethod.Get);
  readonly post = this.#method(RequestMethod.Post);
  readonly patch = this.#method(RequestMethod.Patch);
  readonly delete = this.#method(RequestMethod.Delete);

  #method(method: RequestMethod) {
    return async (fullRoute: RouteLike, { needs = [], ...data }: DiscordCallOptions = {}): Promise<unknown> => {
      try {
        // The library forgets its token after one 401, and would then fail without saying why.
        return await this.#rest.setToken(this.options.token).request({ ...data, method, fullRoute });
      } catch (error) {
        throw toSurfaceError(error, needs);
      }
    };
  }
}
