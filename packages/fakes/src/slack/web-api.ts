import { z } from "zod";
import type { HttpCall, HttpReply } from "../http.ts";
import { app } from "./app.ts";
import * as assistant from "./assistant.ts";
import * as chat from "./chat.ts";
import * as conversations from "./conversations.ts";
import { completeUpload, deleteFile, getUploadUrl } from "./uploads.ts";
import type { WebApiMethod, MethodContext } from "./method.ts";
import type { Rate, SlackRateLimiter } from "./rate-limiter.ts";
import { fromJson, parseOrThrow, FakeSlackError } from "./api-error.ts";
import * as streams from "./streams.ts";
import * as users from "./users.ts";
import * as views from "./views.ts";

const tier2: Rate = { perMinute: 20, burst: 20 };
const tier3: Rate = { perMinute: 50, burst: 50 };
const tier4: Rate = { perMinute: 100, burst: 100 };

const identity = { team: "Stand-in", team_id: app.team, user: "jumpseat", user_id: app.botUserId, bot_id: app.botId };

const methods = new Map<string, WebApiMethod>([
  ["auth.test", { run: () => identity }],
  ["apps.connections.open", { run: (_, { socketUrl }) => ({ url: socketUrl() }), token: app.appToken }],
  ["chat.postMessage", { run: chat.postMessage, rate: { perMinute: 60, burst: 10, perChannel: true } }],
  ["chat.update", { run: chat.update, rate: tier3 }],
  ["chat.delete", { run: chat.remove, rate: tier3 }],
  ["chat.postEphemeral", { run: chat.postEphemeral, rate: tier4 }],
  ["chat.startStream", { run: streams.start, rate: tier2 }],
  ["chat.appendStream", { run: streams.append, rate: tier4 }],
  ["chat.stopStream", { run: streams.stop, rate: tier2 }],
  ["files.getUploadURLExternal", { run: getUploadUrl, rate: tier4 }],
  ["files.completeUploadExternal", { run: completeUpload, rate: tier4 }],
  ["files.delete", { run: deleteFile, rate: tier3 }],
  ["views.publish", { run: views.publish, rate: tier4 }],
  ["views.open", { run: views.open, rate: tier4 }],
  ["assistant.threads.setStatus", { run: assistant.setStatus, rate: { perMinute: 600, burst: 600 } }],
  ["usergroups.list", { run: users.listGroups, rate: tier2 }],
  ["users.info", { run: users.info, rate: tier4 }],
  ["users.conversations", { run: conversations.ofBot, rate: tier3 }],
  ["conversations.info", { run: conversations.info, rate: tier3 }],
  ["conversations.join", { run: conversations.join, rate: tier3 }],
  ["conversations.open", { run: conversations.open, rate: tier3 }],
  ["conversations.replies", { run: conversations.replies, rate: tier3 }],
  ["conversations.history", { run: conversations.history, rate: tier3 }],
]);

const commonArguments = z.looseObject({ token: z.string().optional(), channel: z.string().optional() });

function argumentsOf({ headers, query, body }: HttpCall) {
  const args = headers["content-type"]?.startsWith("application/json")
    ? fromJson(body.toString() || "{}", "invalid_json")
    : Object.fromEntries([...query, ...new URLSearchParams(body.toString())]);
  return parseOrThrow(commonArguments, args, "invalid_arguments");
}

function authorize(token: string | undefined, expected: string = app.botToken): void {
  if (token === expected) return;
  if (!token) throw new FakeSlackError("not_authed");
  throw new FakeSlackError(
    token === app.botToken || token === app.appToken ? "not_allowed_token_type" : "invalid_auth",
  );
}

export function callMethod(name: string, call: HttpCall, context: MethodContext, limiter: SlackRateLimiter): HttpReply {
  try {
    const method = methods.get(name);
    if (!method) throw new FakeSlackError("unknown_method");
    const args = argumentsOf(call);
    authorize(call.token ?? args.token, method.token);
    const { rate } = method;
    const wait = rate ? limiter.take(rate.perChannel ? `${name} ${args.channel ?? ""}` : name, rate) : 0;
    if (wait > 0) {
      return { status: 429, headers: { "retry-after": String(wait) }, json: { ok: false, error: "ratelimited" } };
    }
    const { scopes } = context.workspace;
    return {
      headers: scopes && { "x-oauth-scopes": scopes.join(",") },
      json: { ok: true, ...method.run(args, context) },
    };
  } catch (error) {
    if (!(error instanceof FakeSlackError)) throw error;
    return { json: { ok: false, error: error.code, response_metadata: { messages: error.details } } };
  }
}
