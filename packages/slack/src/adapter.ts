import { messageOf, repeat, type Adapter, type Desk, type Log } from "@jumpseat/core";
import { createClient, refusalOf, type SlackOptions } from "./client.ts";
import { createDispatch } from "./dispatch.ts";
import { httpHook } from "./http.ts";
import { socketTransport } from "./socket.ts";

export function slackAdapter(options: SlackOptions, desk: Desk, log: Log): Adapter {
  const client = createClient(options, log);
  let identity: Promise<string> | undefined;
  let tokenTrouble: string | undefined = "connecting";
  let stopChecking: (() => void) | undefined;

  /** Asked once; after a failure, again. */
  function botUserId(): Promise<string> {
    return (identity ??= client.auth.test().then(
      ({ user_id: id = "" }) => {
        tokenTrouble = undefined;
        return id;
      },
      (error: unknown) => {
        const refusal = refusalOf(error);
        tokenTrouble = refusal
          ? `Slack refused SLACK_BOT_TOKEN (${refusal})`
          : `cannot reach Slack: ${messageOf(error)}`;
        identity = undefined;
        throw new Error(tokenTrouble);
      },
    ));
  }

  const { appToken, signingSecret } = options;
  const dispatch = createDispatch(client, botUserId, desk, log);
  const socket = appToken ? socketTransport({ ...options, appToken }, dispatch, log) : undefined;
  return {
    platform: "slack",
    hook: signingSecret ? httpHook(signingSecret, dispatch, log) : undefined,
    start() {
      const check = async (): Promise<void> => {
        await botUserId();
      };
      stopChecking = repeat(5000, check, (error) => log.error({}, messageOf(error)));
      socket?.start();
    },
    trouble: () => tokenTrouble ?? socket?.trouble(),
    async stop() {
      stopChecking?.();
      await socket?.stop();
    },
  };
}
