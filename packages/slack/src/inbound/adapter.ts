import { messageOf, repeat, type Adapter, type RequestService, type KeyValueStore, type Log } from "@jumpseat/core";
import { createClient, type SlackOptions } from "../client.ts";
import { refusalOf } from "../failures.ts";
import { createDispatch } from "./dispatch.ts";
import { slackEventsRoute } from "./http.ts";
import { slackHistory, type BotIdentity } from "./missed-messages.ts";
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
  let identity: Promise<BotIdentity> | undefined;
  let tokenError: string | undefined = "connecting";
  let stopChecking: (() => void) | undefined;

  /** Looks up the bot's ids, which also validates the token. Only a successful lookup is cached. */
  function identify(): Promise<BotIdentity> {
    return (identity ??= client.auth.test().then(
      ({ user_id: user = "", team_id: team = "" }) => {
        tokenError = undefined;
        return { user, team };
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
  const dispatch = createDispatch(client, async () => (await identify()).user, requestService, log, kv);
  const socket = appToken ? socketTransport({ ...options, appToken }, dispatch, log) : undefined;
  return {
    platform: "slack",
    hook: signingSecret ? slackEventsRoute(signingSecret, dispatch, log) : undefined,
    history: slackHistory(client, identify, dispatch),
    start(onConnected) {
      const check = async (): Promise<void> => {
        await identify();
      };
      stopChecking = repeat(5000, check, (error) => log.error({}, messageOf(error)));
      // Over HTTP, events arrive as soon as the server listens.
      if (socket) socket.start(onConnected);
      else onConnected?.();
    },
    notReadyReason: () => tokenError ?? socket?.notReadyReason(),
    async stop() {
      stopChecking?.();
      await socket?.stop();
    },
  };
}
