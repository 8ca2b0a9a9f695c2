import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Call, Reply } from "../http.ts";
import { app } from "./app.ts";
import { contentArguments, parseContent } from "./content.ts";
import { fromJson, parseOrRefuse, Refusal } from "./refusal.ts";
import type { Workspace } from "./workspace.ts";

const MAX_USES = 5;
const LIFETIME_MS = 30 * 60_000;

const responseSchema = contentArguments.extend({ response_type: z.enum(["ephemeral", "in_channel"]).optional() });

interface Requester {
  user: string;
  channel: string;
}

/** Answers to slash commands, which reach the user even in a channel that the bot is not in. */
export class Responses {
  readonly #paths = new Map<string, Requester & { uses: number; expires: number }>();

  constructor(private readonly workspace: Workspace) {}

  newUrl(baseUrl: string, requester: Requester): string {
    const path = `/commands/${app.team}/${randomUUID()}`;
    this.#paths.set(path, { ...requester, uses: 0, expires: Date.now() + LIFETIME_MS });
    return baseUrl + path;
  }

  serve({ path, body }: Call): Reply {
    const target = this.#paths.get(path);
    if (!target) return { status: 404, body: "no_service" };
    if (Date.now() > target.expires) return { status: 404, body: "expired_url" };
    if (++target.uses > MAX_USES) return { status: 404, body: "used_url" };
    const refusal = this.show(target, body.toString());
    return refusal ? { status: 400, body: refusal.code } : { body: "ok" };
  }

  /** Shows the answer, or returns the reason that Slack would not. */
  show({ user, channel }: Requester, payload: unknown): Refusal | undefined {
    try {
      const response = parseOrRefuse(responseSchema, fromJson(payload, "invalid_payload"), "invalid_payload");
      const content = parseContent(response);
      if (response.response_type === "in_channel") {
        this.workspace.post({ channel, user: app.botUserId, botId: app.botId }, content);
      } else {
        this.workspace.postEphemeral(user, channel, content);
      }
      return undefined;
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }
}
