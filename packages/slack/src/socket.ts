import { Bell, messageOf, sleep, within, type Adapter, type Log } from "@jumpseat/core";
import { SocketModeClient } from "@slack/socket-mode";
import { clientOptions, refusalOf, slackLogger, TIMEOUT_MS, type SlackOptions } from "./client.ts";
import type { Dispatch } from "./dispatch.ts";

interface Envelope {
  ack: (answer?: object) => Promise<void>;
  body: Record<string, unknown>;
  retry_num?: number;
}

/**
 * Socket Mode. Bolt's own receiver acknowledges an event before anything has been done with it, and the client's own
 * reconnection gives up, with an unhandled rejection, at the first network error.
 */
export function socketTransport(
  options: SlackOptions & { appToken: string },
  dispatch: Dispatch,
  log: Log,
): Pick<Adapter, "start" | "trouble" | "stop"> {
  const stopping = new AbortController();
  const inHand = new Set<Promise<void>>();
  let trouble: string | undefined = "connecting";
  let running: Promise<void> | undefined;

  function receive({ ack, body, retry_num: retry = 0 }: Envelope): void {
    const handling = dispatch(body, retry)
      .then(ack)
      .catch((err: unknown) => log.warn({ err }, "left a Slack event unacknowledged"))
      .finally(() => inHand.delete(handling));
    inHand.add(handling);
  }

  /** One connection, from its opening to its end. */
  async function connect(): Promise<void> {
    const client = new SocketModeClient({
      appToken: options.appToken,
      autoReconnectEnabled: false,
      clientOptions: clientOptions(options, log),
      logger: slackLogger(log),
    });
    const ended = new Bell();
    client.on("slack_event", receive).on("disconnected", ended.ring);
    try {
      await within(2 * TIMEOUT_MS, client.start());
      trouble = undefined;
      log.info({}, "connected to Slack");
      await ended.wait(2 ** 31 - 1, stopping.signal);
      trouble = "reconnecting";
    } finally {
      client.off("slack_event", receive);
      await Promise.all(inHand);
      await within(1000, client.disconnect()).catch(() => undefined);
    }
  }

  async function stayConnected(): Promise<void> {
    for (let failures = 0; ;) {
      try {
        await connect();
        failures = 0;
      } catch (error) {
        stopping.signal.throwIfAborted();
        const refusal = refusalOf(error);
        trouble = refusal ? `Slack refused SLACK_APP_TOKEN (${refusal})` : `cannot reach Slack: ${messageOf(error)}`;
        log.error({ failures: ++failures }, trouble);
      }
      await sleep(Math.min(100 * 2 ** failures, 30_000), stopping.signal);
    }
  }

  return {
    start: () => void (running = stayConnected().catch(() => undefined)),
    trouble: () => trouble,
    async stop() {
      stopping.abort();
      if (!trouble) await running;
    },
  };
}
