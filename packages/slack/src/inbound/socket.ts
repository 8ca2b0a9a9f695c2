import { AsyncEvent, messageOf, sleep, withTimeout, type Adapter, type Log } from "@jumpseat/core";
import { SocketModeClient } from "@slack/socket-mode";
import { getGlobalDispatcher } from "undici";
import { clientOptions, slackLogger, TIMEOUT_MS, type SlackOptions } from "../client.ts";
import { refusalOf } from "../failures.ts";
import type { SlackDispatch } from "./dispatch.ts";

interface SocketEnvelope {
  ack: (answer?: object) => Promise<void>;
  body: Record<string, unknown>;
  retry_num?: number;
}

/**
 * The Socket Mode transport. It stays connected until `stop`, reconnecting with exponential backoff.
 *
 * Bolt's own receiver is not used because it acknowledges an event before handling it. The client's own reconnection is
 * turned off because it gives up, with an unhandled rejection, at the first network error.
 */
export function socketTransport(
  options: SlackOptions & { appToken: string },
  dispatch: SlackDispatch,
  log: Log,
): Pick<Adapter, "start" | "notReadyReason" | "stop"> {
  const stopping = new AbortController();
  const inFlight = new Set<Promise<void>>();
  let notReadyReason: string | undefined = "connecting";
  let running: Promise<void> | undefined;

  function receive({ ack, body, retry_num: retry = 0 }: SocketEnvelope): void {
    const handling = dispatch(body, retry)
      .then(ack)
      .catch((err: unknown) => log.warn({ err }, "left a Slack event unacknowledged"))
      .finally(() => inFlight.delete(handling));
    inFlight.add(handling);
  }

  /** Opens one connection, and resolves when it has closed and its events have been handled. */
  async function connect(onConnected?: () => void): Promise<void> {
    const client = new SocketModeClient({
      appToken: options.appToken,
      autoReconnectEnabled: false,
      // The client's own dispatcher is better at closing a dead socket, but knows no proxy.
      dispatcher: process.env.https_proxy ? getGlobalDispatcher() : undefined,
      clientOptions: clientOptions(options, log),
      logger: slackLogger(log),
    });
    const ended = new AsyncEvent();
    client.on("slack_event", receive).on("disconnected", ended.set);
    try {
      await withTimeout(2 * TIMEOUT_MS, client.start());
      notReadyReason = undefined;
      log.info({}, "connected to Slack");
      onConnected?.();
      await ended.wait(2 ** 31 - 1, stopping.signal);
      notReadyReason = "reconnecting";
    } finally {
      client.off("slack_event", receive);
      await Promise.all(inFlight);
      await withTimeout(1000, client.disconnect()).catch(() => undefined);
    }
  }

  async function stayConnected(onConnected?: () => void): Promise<void> {
    for (let failures = 0; ;) {
      try {
        await connect(onConnected);
        failures = 0;
      } catch (error) {
        stopping.signal.throwIfAborted();
        const refusal = refusalOf(error);
        notReadyReason = refusal
          ? `Slack refused SLACK_APP_TOKEN (${refusal})`
          : `cannot reach Slack: ${messageOf(error)}`;
        log.error({ failures: ++failures }, notReadyReason);
      }
      await sleep(Math.min(100 * 2 ** failures, 30_000), stopping.signal);
    }
  }

  return {
    start: (onConnected) => void (running = stayConnected(onConnected).catch(() => undefined)),
    notReadyReason: () => notReadyReason,
    async stop() {
      stopping.abort();
      if (!notReadyReason) await running;
    },
  };
}
