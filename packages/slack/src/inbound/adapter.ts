import { messageOf, repeat, type Adapter, type RequestService, type KeyValueStore, type Log } from "@jumpseat/core";
import { createClient, type SlackOptions } from "../client.ts";
import { refusalOf } from "../failures.ts";
import { createDispatch } from "./dispatch.ts";
import { slackEventsRoute } from "./http.ts";
import { socketTransport } from "./socket.ts";

/**
 * Creates the adapter that receives Slack requests: over Socket Mode with an app token, and over HTTP with a signing
 * secret.
 */
export function slackAdapter(
  options: SlackOptions,
  requestService: RequestService,
  log: Log,
  kv: KeyValueStore,
): Adapter {
  const client = createClient(options, log);
  let identity: Promise<string> | undefined;
  let tokenError: string | undefined = "connecting";
  let stopChecking: (() => void) | undefined;

  /** Looks up the bot's user id, which also validates the token. Only a successful lookup is cached. */
  function botUserId(): Promise<string> {
    return (identity ??= client.auth.test().then(
      ({ user_id: id = "" }) => {
        tokenError = undefined;
        return id;
      },
      (error: unknown) => {
        const refusal = refusalOf(error);
        tokenError = refusal ? `Slack refused SLACK_BOT_TOKEN (${refusal})` : `cannot reach Slack: ${messageOf(error)}`;
        identity = undefined;
        throw new Error(tokenError);
      },
    ));
  }

  const { appToken, signingSecret } = options;
  const dispatch = createDispatch(client, botUserId, requestService, log, kv);
  const socket = appToken ? socketTransport({ ...options, appToken }, dispatch, log) : undefined;
  return {
    platform: "slack",
    hook: signingSecret ? slackEventsRoute(signingSecret, dispatch, log) : undefined,
    start() {
      const check = async (): Promise<void> => {
        await botUserId();
      };
      stopChecking = repeat(5000, check, (error) => log.error({}, messageOf(error)));
      socket?.start();
    },
    notReadyReason: () => tokenError ?? socket?.notReadyReason(),
    async stop() {
      stopChecking?.();
      await socket?.stop();
    },
  };
}
