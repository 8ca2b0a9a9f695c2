import { explain, JumpseatError, type Log, type PlacedRequest, type Submit } from "@jumpseat/core";
import { App, type Receiver } from "@slack/bolt";
import type { WebClient } from "@slack/web-api";
import { contentOf } from "./blocks.ts";
import { externalChannels } from "./channels.ts";
import { slackLogger } from "./client.ts";
import { commandRequest, postRequest } from "./requests.ts";
import { SlackSurface } from "./surface.ts";
import { defuse } from "./text.ts";

/** Handles one payload. It resolves, with the answer to send, only once it is safe to acknowledge. */
export type Dispatch = (body: Record<string, unknown>, retry: number) => Promise<object | undefined>;

/** The transports call `processEvent` themselves, so Bolt has nothing to start. */
const NO_RECEIVER: Receiver = { init: () => undefined, start: () => Promise.resolve(), stop: () => Promise.resolve() };

export function createDispatch(
  client: WebClient,
  botUserId: () => Promise<string>,
  submit: Submit,
  log: Log,
): Dispatch {
  const app = new App({
    receiver: NO_RECEIVER,
    authorize: () => Promise.resolve({}),
    ignoreSelf: false,
    convoStore: false,
    logger: slackLogger(log),
  });
  const isExternal = externalChannels(client);

  function tell(request: PlacedRequest, text: string): void {
    new SlackSurface(client, request)
      .whisper({ text: defuse(text), footer: [] })
      .catch((err: unknown) => log.warn({ err }, "could not deliver a refusal"));
  }

  app.command(/.*/, async ({ command, ack }) => {
    const request = commandRequest(command);
    const refusal = await (async () => {
      const external = !request.place.direct && (await isExternal(request.place.channel));
      const submission = await submit({ ...request, external });
      return submission.outcome === "refused" ? submission : undefined;
    })().catch(explain);
    await ack(refusal && { response_type: "ephemeral", ...contentOf({ text: defuse(refusal.message), footer: [] }) });
  });

  app.event(/^(?:app_mention|message)$/, async ({ body, context }) => {
    const request = postRequest(body, await botUserId());
    if (!request) return;
    const submission = await submit(request);
    if (submission.outcome !== "refused") return;
    if (submission.code !== "unavailable") return tell(request, submission.message);
    if (!context.retryNum) tell(request, `${submission.message} Slack will also pass this message on again by itself.`);
    throw new JumpseatError(submission.code, submission.message);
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
