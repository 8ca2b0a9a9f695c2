import {
  DefaultRestOptions,
  REST,
  RequestMethod,
  type RequestData,
  type RESTOptions,
  type RouteLike,
} from "@discordjs/rest";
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
  makeRequest,
});

/**
 * Encodes a form before the library sends it. Behind a proxy, requests go through another version of undici than the
 * library's, which does not recognize Node's `FormData` and would wait for its content for ever.
 */
const makeRequest: RESTOptions["makeRequest"] = async (url, init) => {
  if (!(init.body instanceof FormData)) return DefaultRestOptions.makeRequest(url, init);
  const encoded = new Response(init.body);
  const headers = { ...(init.headers as Record<string, string>), ...Object.fromEntries(encoded.headers) };
  return DefaultRestOptions.makeRequest(url, { ...init, headers, body: await encoded.arrayBuffer() });
};

export type DiscordCallOptions = RequestData & {
  /** The permissions to name in the error if Discord reports a missing one, since Discord does not say which. */
  needs?: DiscordPermission[];
};

/** A client for Discord's REST API. It does not retry failed calls, and throws every failure as a `SurfaceError`. */
export class DiscordApi {
  readonly #rest: REST;

  /**
   * With `waitOnRateLimit`, a rate-limited call waits instead of throwing. Workers turn it off, because their delivery
   * loop does the waiting.
   */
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
    return (route: RouteLike, options?: DiscordCallOptions): Promise<unknown> => this.request(method, route, options);
  }

  protected async request(
    method: RequestMethod,
    fullRoute: RouteLike,
    { needs = [], ...data }: DiscordCallOptions = {},
  ): Promise<unknown> {
    try {
      // Set the token on every call: the library clears it after a 401, and later errors would hide the real cause.
      return await this.#rest.setToken(this.options.token).request({ ...data, method, fullRoute });
    } catch (error) {
      throw toSurfaceError(error, needs);
    }
  }
}
