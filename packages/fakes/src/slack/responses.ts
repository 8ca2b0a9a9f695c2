import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { HttpCall, HttpReply } from "../http.ts";
import { app } from "./app.ts";
import { contentArguments, parseContent } from "./content.ts";
import { fromJson, parseOrThrow, FakeSlackError } from "./api-error.ts";
import type { SlackState } from "./workspace.ts";

const MAX_USES = 5;
const LIFETIME_MS = 30 * 60_000;

const responseSchema = contentArguments.extend({ response_type: z.enum(["ephemeral", "in_channel"]).optional() });

interface ResponseTarget {
  user: string;
  channel: string;
}

/** Serves `response_url`s. A response reaches the user even in a channel that the bot has not joined. */
export class ResponseUrls {
  readonly #paths = new Map<string, ResponseTarget & { uses: number; expires: number }>();

  constructor(private readonly workspace: SlackState) {}

  newUrl(baseUrl: string, requester: ResponseTarget): string {
    const path = `/commands/${app.team}/${randomUUID()}`;
    this.#paths.set(path, { ...requester, uses: 0, expires: Date.now() + LIFETIME_MS });
    return baseUrl + path;
  }

  serve({ path, body }: HttpCall): HttpReply {
    const target = this.#paths.get(path);
    if (!target) return { status: 404, body: "no_service" };
    if (Date.now() > target.expires) return { status: 404, body: "expired_url" };
    if (++target.uses > MAX_USES) return { status: 404, body: "used_url" };
    const failure = this.show(target, body.toString());
    if (failure?.code === "internal_error") return { status: 500 };
    return failure ? { status: 400, body: failure.code } : { body: "ok" };
  }

  /** Posts a response, or returns the error with which Slack would reject it. */
  show({ user, channel }: ResponseTarget, payload: unknown): FakeSlackError | undefined {
    try {
      const response = parseOrThrow(responseSchema, fromJson(payload, "invalid_payload"), "invalid_payload");
      const content = parseContent(response);
      // Not documented. Users report that Markdown blocks work only through the Web API.
      if (content.blocks.some(({ type }) => type === "markdown")) throw new FakeSlackError("internal_error");
      if (response.response_type === "in_channel") {
        this.workspace.post({ channel, user: app.botUserId, botId: app.botId }, content);
      } else {
        this.workspace.postEphemeral(user, channel, content);
      }
      return undefined;
    } catch (error) {
      if (error instanceof FakeSlackError) return error;
      throw error;
    }
  }
}
