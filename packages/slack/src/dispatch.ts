import {
  explain,
  JumpseatError,
  type Desk,
  type Log,
  type Message,
  type PlacedRequest,
  type Submission,
} from "@jumpseat/core";
import { App, type Receiver } from "@slack/bolt";
import type { WebClient } from "@slack/web-api";
import { contentOf } from "./blocks.ts";
import { externalChannels } from "./channels.ts";
import { slackLogger } from "./client.ts";
import { publishHome } from "./home.ts";
import { commandRequest, postRequest, pressOf } from "./requests.ts";
import { defuse } from "./text.ts";
import { whisper } from "./whisper.ts";

/** Handles one payload. It resolves, with the answer to send, only once it is safe to acknowledge. */
export type Dispatch = (body: Record<string, unknown>, retry: number) => Promise<object | undefined>;

/** The transports call `processEvent` themselves, so Bolt has nothing to start. */
const NO_RECEIVER: Receiver = { init: () => undefined, start: () => Promise.resolve(), stop: () => Promise.resolve() };

export function createDispatch(client: WebClient, botUserId: () => Promise<string>, desk: Desk, log: Log): Dispatch {
  const app = new App({
    receiver: NO_RECEIVER,
    authorize: () => Promise.resolve({}),
    ignoreSelf: false,
    convoStore: false,
    logger: slackLogger(log),
  });
  const isExternal = externalChannels(client);

  function tell(whom: Pick<PlacedRequest, "place" | "requester">, text: string | undefined): void {
    if (!text) return;
    whisper(client, whom, plainly(text)).catch((err: unknown) => log.warn({ err }, "could not deliver a whisper"));
  }

  app.command(/.*/, async ({ command, ack }) => {
    const request = commandRequest(command);
    const remark = await (async () => {
      const external = !request.place.direct && (await isExternal(request.place.channel));
      return remarkOn(await desk.submit({ ...request, external }));
    })().catch((error: unknown) => explain(error).message);
    await ack(remark ? { response_type: "ephemeral", ...contentOf(plainly(remark)) } : undefined);
  });

  app.event(/^(?:app_mention|message)$/, async ({ body, context }) => {
    const request = postRequest(body, await botUserId());
    if (!request) return;
    const submission = await desk.submit(request);
    if (submission.outcome !== "refused" || submission.code !== "unavailable") {
      tell(request, remarkOn(submission));
      return;
    }
    // What was overheard was most likely not meant for the bot.
    if (!context.retryNum && !request.overheard)
      tell(request, `${submission.message} Slack will also pass this message on again by itself.`);
    throw new JumpseatError(submission.code, submission.message);
  });

  // The tab is drawn each time that it is opened, so a failure is not worth a retry.
  app.event("app_home_opened", async ({ event: { user, tab } }) => {
    if (tab !== "home") return;
    await desk
      .overview(`slack:${user}`)
      .then((overview) => publishHome(client, user, overview))
      .catch((err: unknown) => log.warn({ err }, "could not show the Home tab"));
  });

  // Slack never sends a press again, so one that was refused is acknowledged too.
  app.action(/.*/, async ({ body, ack }) => {
    const press = pressOf(body);
    if (press) tell(press, remarkOn(await desk.press(press)));
    await ack();
  });

  // Bolt's default handler logs and wraps the error; the transports need only to know that they must not acknowledge.
  app.error((error) => Promise.reject(error.original ?? error));

  return async (body, retry) => {
    let answer: object | undefined;
    await app.processEvent({
      body,
      retryNum: retry,
      ack: (response?: object) => Promise.resolve(void (answer = response)),
    });
    return answer;
  };
}

/** What the requester alone is to be told. */
function remarkOn(submission: Submission): string | undefined {
  if (submission.outcome === "ignored") return undefined;
  return submission.outcome === "refused" ? submission.message : submission.notice;
}

function plainly(text: string): Message {
  return { text: defuse(text), footer: [] };
}
