import { toUserError, errorResponse, type WebhookRoute, type Log, type Submission } from "@jumpseat/core";
import { verify } from "@octokit/webhooks-methods";
import { readEvent, type WebhookEvent } from "./event.ts";

/** The outcome of one command or rule. It goes in the response body, which GitHub shows under Recent Deliveries. */
export type WebhookResult = Submission | { outcome: "ignored"; message: string };

export type WebhookDispatch = (event: WebhookEvent, delivery: string) => Promise<WebhookResult[]>;

/** The HTTP route that verifies a webhook's signature, parses its event and passes it to `dispatch`. */
export function githubWebhookRoute(secret: string, dispatch: WebhookDispatch, log: Log): WebhookRoute {
  return {
    path: "/webhooks/github",
    bodyLimit: 25 * 2 ** 20,
    async handle(request) {
      const header = (name: string): string => String(request.headers[name] ?? "");
      // `verify` throws if the body or the signature is empty.
      const signed = await verify(secret, request.body.toString(), header("x-hub-signature-256")).catch(() => false);
      if (!signed) return errorResponse(401, "unauthorized", "The signature does not match GITHUB_WEBHOOK_SECRET.");

      const [name, delivery] = [header("x-github-event"), header("x-github-delivery")];
      if (!name || !delivery) return errorResponse(400, "usage", "X-GitHub-Event or X-GitHub-Delivery is missing.");
      const event = readEvent(name, request);
      if (!event) return errorResponse(400, "usage", "The body is not a JSON object, or a form with one in `payload`.");

      try {
        const results = await dispatch(event, delivery);
        const full = results.find((result) => result.outcome === "refused" && result.code === "queue_full");
        if (full) return errorResponse(503, "queue_full", "Jumpseat's queue is full. Redeliver this later.");
        const outage = results.find((result) => result.outcome === "refused" && result.code === "unavailable");
        if (outage)
          return errorResponse(503, "unavailable", "Jumpseat cannot reach its queue (Redis). Redeliver this later.");
        return {
          status: results.some((result) => "runId" in result) ? 202 : 200,
          body: { results: results.map(serializableResult) },
        };
      } catch (err) {
        log.warn({ err, delivery }, "could not handle a webhook");
        const { code, message } = toUserError(err);
        const cause = code === "internal" ? "Jumpseat cannot reach GitHub or Redis." : message;
        return errorResponse(503, "unavailable", `${cause} Redeliver this later.`);
      }
    },
  };
}

/** Copies a refusal's message into the result, because `JSON.stringify` omits an Error's `message`. */
function serializableResult(result: WebhookResult): WebhookResult {
  return "refusal" in result && result.refusal ? { outcome: "ignored", message: result.refusal.message } : result;
}
