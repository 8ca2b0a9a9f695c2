import {
  toUserError,
  JumpseatError,
  type RequestService,
  type KeyValueStore,
  type Log,
  type Message,
  type PlacedRequest,
  type Submission,
} from "@jumpseat/core";
import { App, type Receiver } from "@slack/bolt";
import type { WebClient } from "@slack/web-api";
import { responseContentOf } from "../content.ts";
import { createChannelKindLookup } from "./channel-kinds.ts";
import { SlackDirectory } from "../directory.ts";
import { slackLogger } from "../client.ts";
import { isDirect } from "../ids.ts";
import { publishHome } from "./home.ts";
import { parseMessageEvent } from "./message-events.ts";
import { commandRequest, buttonPressOf } from "./requests.ts";
import { handleShortcut } from "./shortcut.ts";
import { escapeMentions } from "../text.ts";
import { postEphemeral } from "../outbound/post-ephemeral.ts";

/**
 * Handles one Slack payload. Resolves with the acknowledgement's body, if any, once it is safe to acknowledge. If it
 * rejects, the transport must not acknowledge, so that Slack sends the event again.
 */
export type SlackDispatch = (body: Record<string, unknown>, retry: number) => Promise<object | undefined>;

/** Slack requires an acknowledgement within 3 s. A name that takes longer than this stays an id. */
const NAMES_MS = 1000;

/** Our transports call `processEvent` directly, so Bolt gets a receiver that does nothing. */
const NO_RECEIVER: Receiver = { init: () => undefined, start: () => Promise.resolve(), stop: () => Promise.resolve() };

/** Creates the handler, shared by both transports, that routes Slack's payloads to the request service. */
export function createDispatch(
  client: WebClient,
  botUserId: () => Promise<string>,
  requestService: RequestService,
  log: Log,
  kv: KeyValueStore,
): SlackDispatch {
  const app = new App({
    receiver: NO_RECEIVER,
    authorize: () => Promise.resolve({}),
    ignoreSelf: false,
    convoStore: false,
    logger: slackLogger(log),
  });
  const kindOf = createChannelKindLookup(client);
  const directory = new SlackDirectory(client);

  function notifyRequester(recipient: Pick<PlacedRequest, "place" | "requester">, text: string | undefined): void {
    if (!text) return;
    postEphemeral(client, recipient, plainMessage(text)).catch((err: unknown) =>
      log.warn({ err }, "could not deliver a whisper"),
    );
  }

  app.command(/.*/, async ({ command, ack }) => {
    const reply = await (async () => {
      const kind = isDirect(command.channel_id) ? undefined : await kindOf(command.channel_id);
      return ephemeralReplyFor(await requestService.submit(commandRequest(command, kind)));
    })().catch((error: unknown) => toUserError(error).message);
    await ack(reply ? { response_type: "ephemeral", ...responseContentOf(plainMessage(reply)) } : undefined);
  });

  app.event(/^(?:app_mention|message)$/, async ({ body, context }) => {
    const toRequest = parseMessageEvent(body, await botUserId());
    if (!toRequest) return;
    const request = await directory.withNames(NAMES_MS, toRequest);
    const submission = await requestService.submit(request);
    if (submission.outcome !== "refused" || submission.code !== "unavailable") {
      notifyRequester(request, ephemeralReplyFor(submission));
      return;
    }
    // Report the outage only once, and not for a thread reply without a mention, which was probably meant for someone
    // else.
    if (!context.retryNum && !request.overheard)
      notifyRequester(request, `${submission.message} Slack will also pass this message on again by itself.`);
    throw new JumpseatError(submission.code, submission.message);
  });

  handleShortcut(app, { client, directory, kv, requestService, kindOf, notify: notifyRequester });

  // The tab is rendered every time it is opened, so a failure is not worth a retry.
  app.event("app_home_opened", async ({ event: { user, tab } }) => {
    if (tab !== "home") return;
    await requestService
      .overview(`slack:${user}`)
      .then((overview) => publishHome(client, user, overview))
      .catch((err: unknown) => log.warn({ err }, "could not show the Home tab"));
  });

  // Slack never resends a button press, so a refused one is acknowledged too.
  app.action(/.*/, async ({ body, ack }) => {
    const press = buttonPressOf(body);
    if (press) notifyRequester(press, ephemeralReplyFor(await requestService.press(press)));
    await ack();
  });

  // Bolt's default handler logs and wraps the error. Pass on the original, so that the transport does not acknowledge.
  app.error((error) => Promise.reject(error.original ?? error));

  return async (body, retry) => {
    let ackBody: object | undefined;
    await app.processEvent({
      body,
      retryNum: retry,
      ack: (response?: object) => Promise.resolve(void (ackBody = response)),
    });
    return ackBody;
  };
}

/** Returns the text to show privately to the requester, if there is any. */
function ephemeralReplyFor(submission: Submission): string | undefined {
  if (submission.outcome === "ignored") return undefined;
  return submission.outcome === "refused" ? submission.message : submission.notice;
}

function plainMessage(text: string): Message {
  return { text: escapeMentions(text), footer: [] };
}
