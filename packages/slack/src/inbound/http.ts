import { errorResponse, type WebhookRoute, type Log, type RawRequest } from "@jumpseat/core";
import { isValidSlackRequest } from "@slack/bolt";
import { z } from "zod";
import type { SlackDispatch } from "./dispatch.ts";

const payloadSchema = z.record(z.string(), z.unknown());

/** The HTTP transport: one route that receives Slack's signed commands, events and button presses. */
export function slackEventsRoute(signingSecret: string, dispatch: SlackDispatch, log: Log): WebhookRoute {
  return {
    path: "/slack/events",
    bodyLimit: 1024 * 1024,
    async handle(request) {
      const { headers } = request;
      const signed = isValidSlackRequest({
        signingSecret,
        body: request.body.toString(),
        headers: {
          "x-slack-signature": String(headers["x-slack-signature"]),
          "x-slack-request-timestamp": Number(headers["x-slack-request-timestamp"]),
        },
      });
      if (!signed)
        return errorResponse(401, "unauthorized", "The signature does not match SLACK_SIGNING_SECRET, or is too old.");

      const payload = parsePayload(request);
      if (!payload) return errorResponse(400, "usage", "The body is not a Slack payload.");
      if (payload.type === "url_verification") return { status: 200, body: { challenge: payload.challenge } };
      if (payload.ssl_check) return { status: 200 };
      try {
        return { status: 200, body: await dispatch(payload, Number(headers["x-slack-retry-num"] ?? 0)) };
      } catch (err) {
        log.warn({ err }, "left a Slack event unacknowledged");
        return errorResponse(503, "unavailable", "The event could not be queued. Send it again.");
      }
    },
  };
}

function parsePayload({ headers, body }: RawRequest): Record<string, unknown> | undefined {
  const isForm = String(headers["content-type"]).includes("urlencoded");
  const form = isForm ? Object.fromEntries(new URLSearchParams(body.toString())) : undefined;
  try {
    return form && !form.payload ? form : payloadSchema.parse(JSON.parse(form?.payload ?? body.toString()));
  } catch {
    return undefined;
  }
}
