/**
 * The single entry point for requests from chat, webhooks, schedules, the API and the CLI. A new request goes through:
 *
 * 1. Routing (route-message.ts): ignore it, forward it to a run that listens in its thread, or start a run.
 * 2. Visibility (visibility.ts): who may see the answer.
 * 3. Limits (limits.ts): the store checks for a duplicate, applies the limits and enqueues the run, atomically.
 *
 * Any step refuses by throwing a JumpseatError, which the caller receives as a `refused` submission.
 */
import type { Settings } from "@jumpseat/config";
import {
  answerByLabel,
  channelRefusal,
  hasCode,
  idOf,
  JumpseatError,
  rateLimited,
  WATCH,
  type ButtonPress,
  type Log,
  type Request,
  type RequestService,
  type RunSpec,
  type Submission,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { admissionOf, checkAttachments, isTurn, queueFull, quotaFullNotice } from "./limits.ts";
import { handledKey, ignoredMarker, refusalMarker } from "./markers.ts";
import { overviewOf } from "./overview.ts";
import { routeMessage, type MessageRoute, type StartRunRoute } from "./route-message.ts";
import { createRunInputs } from "./run-inputs.ts";
import { suggest } from "./suggest.ts";
import { closeQuestion, readThreadState } from "./thread-state.ts";
import { answersInSamePlace, resolveAudience } from "./visibility.ts";
import { watchRequest } from "./watch-button.ts";

export const REDIS_UNAVAILABLE = new JumpseatError(
  "unavailable",
  "Jumpseat cannot reach its queue (Redis) just now. Try again in a minute.",
);

/** For a connection lost during the request: Redis may have stored the run, so an answer may still come. */
const UNCONFIRMED_MESSAGE =
  "Jumpseat cannot reach its queue (Redis) just now. If no answer comes within a minute, try again.";

/** Creates the service that accepts all requests. `port` returns the port in use, for links to the console. */
export function createRequestService(
  settings: Settings,
  store: Store,
  log: Log,
  port = (): number => settings.port,
): RequestService {
  const { press, reply, forwardToListener } = createRunInputs(settings, store);

  async function submit(request: Request, id: string): Promise<Submission> {
    const [thread, handledBy] = await Promise.all([
      readThreadState(store, request),
      request.isMessage ? store.kv.get(handledKey(id)) : undefined,
    ]);
    if (handledBy) return { outcome: "duplicate", runId: handledBy };
    const submission = await dispatch(routeMessage(request, thread, settings.access), request, id);
    if (submission.outcome === "ignored" && !request.overheard) await store.isFirst(ignoredMarker(request.key));
    if (submission.outcome !== "accepted") return submission;
    // The request is already stored, so a failure here must not be reported as a refusal.
    await Promise.all([
      request.isMessage && store.kv.set(handledKey(id), submission.runId),
      thread.incomplete && closeQuestion(store, request),
    ]).catch((err: unknown) => log.warn({ runId: id, err }, "could not mark a message as handled"));
    return submission;
  }

  async function pressWatch(event: ButtonPress): Promise<Submission> {
    return submit(await watchRequest(store, event), idOf(event.key));
  }

  async function dispatch(route: MessageRoute, request: Request, id: string): Promise<Submission> {
    switch (route.action) {
      case "ignore":
        return { outcome: "ignored" };
      case "start":
        return startRun(route, request, id);
      case "choose":
        return press({
          key: request.key,
          runId: route.runId,
          action: answerByLabel(route.label),
          requester: request.requester,
        });
      case "answer":
      case "steer":
      case "follow-up": {
        // If this event already has a run, it is a redelivery and must not also count as a reply.
        const isRedelivery = await store.runs.entry(id);
        const forwarded = isRedelivery ? undefined : await forwardToListener(route.runId, request);
        return forwarded ?? dispatch(route.fallback, request, id);
      }
    }
  }

  async function startRun(
    { command, task, conversation }: StartRunRoute,
    request: Request,
    id: string,
  ): Promise<Submission> {
    if (task.conversational) checkAttachments(request);
    const consoleUrl = settings.publicUrl ?? localUrl(settings.host, port());
    const spec = { id, request, command, conversation, consoleUrl, createdAt: Date.now() };
    const audience = resolveAudience(task, spec);

    const created = await store.runs.create(spec, admissionOf(spec, task, settings));
    if (created.outcome === "limited") throw rateLimited(created.rate, created.waitMs);
    if (created.outcome === "full") throw queueFull(settings);
    let notice: string | undefined;
    if (created.outcome === "accepted" && created.mustWait) {
      const isBehindTurn = isTurn(task, request) && created.position > 1;
      notice = isBehindTurn ? await steer(spec, created.activeRunId) : quotaFullNotice(settings);
    }
    return { outcome: created.outcome, runId: id, notice, audience };
  }

  /**
   * Offers a queued message to the conversation's turn in progress, and returns the notice for the requester. A failure
   * is harmless: the message has its own run, which answers it if the current turn does not.
   */
  async function steer(spec: RunSpec, activeRunId: string | undefined): Promise<string> {
    const isPassedOn = activeRunId !== undefined && (await sendToTurn(spec, activeRunId).catch(() => false));
    if (!isPassedOn) return "This waits its turn. I will answer it after the one in progress.";
    const turn = await store.runs.read(activeRunId).catch(() => undefined);
    return turn?.view.question?.needsPress
      ? "I have passed this on. Only a button can allow or deny what I asked, so please press one."
      : "I have passed this on to the answer in progress.";
  }

  async function sendToTurn(spec: RunSpec, runId: string): Promise<boolean> {
    const { id, request, command } = spec;
    const isPlain =
      !request.attachments?.length && !request.quoted?.length && Object.keys(command.options).length === 0;
    const turn = isPlain ? await store.runs.entry(runId) : undefined;
    if (!turn || !answersInSamePlace(turn, request)) return false;
    const { outcome } = await store.runs.send(runId, id, { type: "message", runId: id, text: command.text });
    return outcome === "accepted";
  }

  /**
   * Awaits and logs a submission, and converts any error to a refusal. If a refused event is delivered again, it is
   * ignored, so that the requester is told only once.
   */
  async function toSubmission(
    noun: string,
    event: Pick<Request, "key" | "requester">,
    runId: string,
    work: Promise<Submission>,
  ): Promise<Submission> {
    const fields = { runId, requester: event.requester.id };
    const wasConnected = store.connected;
    try {
      const submission = await work;
      if (submission.outcome === "ignored") log.debug(fields, `${noun} ignored`);
      else
        log.info(
          { ...fields, runId: "runId" in submission ? submission.runId : runId },
          `${noun} ${submission.outcome}`,
        );
      return submission;
    } catch (err) {
      if (!(err instanceof JumpseatError)) {
        log.warn({ ...fields, err }, `could not queue a ${noun}`);
        return {
          outcome: "refused",
          code: REDIS_UNAVAILABLE.code,
          message: wasConnected ? UNCONFIRMED_MESSAGE : REDIS_UNAVAILABLE.message,
        };
      }
      if (!(await store.isFirst(refusalMarker(event.key)).catch(() => true)))
        return { outcome: "ignored", refusal: err };
      const { code, message } = err;
      log.info({ ...fields, code }, `${noun} refused`);
      if (hasCode(err, "forbidden", "rate_limited")) {
        await store.audit
          .add({ kind: "refusal", what: message, who: event.requester.id, runId })
          .catch(() => undefined);
      }
      return { outcome: "refused", code, message };
    }
  }

  return {
    submit(request) {
      // The run id is derived from the event's key, so a redelivered event is detected as a duplicate.
      const id = idOf(request.key);
      return toSubmission("request", request, id, submit(request, id));
    },
    suggest: (query) => (channelRefusal(query, settings.access) ? Promise.resolve([]) : suggest(store, query)),
    overview: (requester) => overviewOf(requester, settings, store),
    press: (event) =>
      toSubmission("press", event, event.runId, event.action === WATCH.action ? pressWatch(event) : press(event)),
    reply: (event) => toSubmission("reply", event, event.runId, reply(event)),
  };
}

/** The gateway's URL when PUBLIC_URL is not set. A wildcard host (0.0.0.0 or ::) becomes localhost. */
function localUrl(host: string, port: number): string {
  const name = /^[0.:]+$/.test(host) ? "localhost" : host;
  return `http://${name.includes(":") ? `[${name}]` : name}:${port}`;
}
