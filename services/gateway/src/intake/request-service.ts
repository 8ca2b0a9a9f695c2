import type { Settings } from "@jumpseat/config";
import {
  audienceOf,
  channelRefusal,
  count,
  hasCode,
  idOf,
  JumpseatError,
  parseCommand,
  rateLimited,
  type RequestService,
  type Log,
  type RunSpec,
  type Request,
  type Submission,
} from "@jumpseat/core";
import { threadListenerKey } from "@jumpseat/coding";
import { threadConversationKey } from "@jumpseat/tasks";
import type { Store } from "@jumpseat/store";
import { COMMANDS, taskNamed } from "@jumpseat/tasks";
import { admissionOf, checkAttachments, checkPlace } from "./limits.ts";
import { createRunInputs } from "./run-inputs.ts";
import { overviewOf } from "./overview.ts";
import { suggest } from "./suggest.ts";

export const REDIS_UNAVAILABLE = new JumpseatError(
  "unavailable",
  "Jumpseat cannot reach its queue (Redis) just now. Try again in a minute.",
);

/** Redis went silent with the request on its way, so it may have got there. */
const UNCONFIRMED_MESSAGE =
  "Jumpseat cannot reach its queue (Redis) just now. If no answer comes within a minute, try again.";

/** The only way in: access, grammar, duplicate check, rate limit, enqueue. `port` tells where this gateway listens. */
export function createRequestService(
  settings: Settings,
  store: Store,
  log: Log,
  port = (): number => settings.port,
): RequestService {
  const { press, reply, pass } = createRunInputs(settings, store);

  async function submit(request: Request, id: string): Promise<Submission> {
    const { requester, place, attachments = [] } = request;
    const { thread } = place ?? {};
    const slots = thread ? [threadConversationKey(requester.id, thread), threadListenerKey(requester.id, thread)] : [];
    const [ongoing, listener] = await Promise.all(slots.map((storeKey) => store.kv.get(storeKey)));
    if (request.overheard && !ongoing && !listener) return { outcome: "ignored" };
    const closed = channelRefusal(request, settings.access);
    if (closed) throw new JumpseatError("forbidden", closed);

    const text = request.text.trim() || (attachments.length > 0 ? "ask What is in this?" : "");
    const command = parseCommand(text, COMMANDS, request.subject);
    const task = taskNamed(command.name);
    checkPlace(request, command, task);
    // A repeat of the event that began a run is no reply to it.
    const passed = listener && !(await store.runs.entry(id)) ? await pass(listener, request, command) : undefined;
    if (passed) return passed;
    if (request.overheard && !ongoing && task.takes === "prose") return { outcome: "ignored" };
    if (task.conversational) checkAttachments(request);
    // A private answer starts a thread of its own, as a slash command does, and so a conversation of its own.
    const here = command.options.private ? undefined : place?.thread;
    const conversation = request.conversation ?? ((here && ongoing) || idOf(requester.id, here ?? id));

    const consoleUrl = settings.publicUrl ?? localUrl(settings.host, port());
    const order = { id, request, command, conversation, consoleUrl, createdAt: Date.now() };
    const audience = audienceOf(task, order);
    if (place && place.platform !== "github" && requester.kind === "operator" && audience !== "thread") {
      throw new JumpseatError("usage", "That command answers one person, so it cannot be sent to a channel.");
    }
    const created = await store.runs.create(order, admissionOf(order, task, settings));
    if (created.outcome === "limited") throw rateLimited(created.rate, created.waitMs);
    if (created.outcome === "full") {
      const limit = count(settings.limits.waitingRuns, "request");
      throw new JumpseatError(
        "queue_full",
        `Jumpseat's queue is full, with ${limit} waiting. Try again in a few minutes.`,
      );
    }
    const isBehind = created.outcome === "accepted" && task.conversational && created.position > 1;
    const notice = isBehind ? await steer(order, created.activeRunId) : undefined;
    return { outcome: created.outcome, runId: id, notice, audience };
  }

  /** The message keeps its own run, which answers it if the turn in progress does not. So this may fail freely. */
  async function steer({ id, request, command }: RunSpec, activeRunId: string | undefined): Promise<string> {
    const isPlain = !request.attachments?.length && Object.keys(command.options).length === 0;
    const input = { type: "message", runId: id, text: command.text } as const;
    const sent =
      activeRunId && isPlain ? await store.runs.send(activeRunId, id, input).catch(() => undefined) : undefined;
    return sent?.outcome === "accepted"
      ? "I have passed this on to the answer in progress."
      : "This waits its turn. I will answer it after the one in progress.";
  }

  /** Logs the outcome, and turns any failure into a refusal that is given once for each event. */
  async function attend(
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
      if (!(await store.isFirst(`refusal:${idOf(event.key)}`).catch(() => true)))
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
      // The id comes from the event, so a repeated event finds its run already there.
      const id = idOf(request.key);
      return attend("request", request, id, submit(request, id));
    },
    suggest: (typing) => (channelRefusal(typing, settings.access) ? Promise.resolve([]) : suggest(store, typing)),
    overview: (requester) => overviewOf(requester, settings, store),
    press: (event) => attend("press", event, event.runId, press(event)),
    reply: (event) => attend("reply", event, event.runId, reply(event)),
  };
}

function localUrl(host: string, port: number): string {
  const name = /^[0.:]+$/.test(host) ? "localhost" : host;
  return `http://${name.includes(":") ? `[${name}]` : name}:${port}`;
}
