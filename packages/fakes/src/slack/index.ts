import { serve, type FakeServer } from "../http.ts";
import { app } from "./app.ts";
import { SlackFileHost, type SlackFile } from "./files.ts";
import { type SlackUserActions, userActions } from "./user-actions.ts";
import { SlackRateLimiter } from "./rate-limiter.ts";
import { ResponseUrls } from "./responses.ts";
import { sendSigned } from "./signed-http.ts";
import { SocketMode } from "./socket-mode.ts";
import { callMethod } from "./web-api.ts";
import {
  type ChangeListener,
  type EphemeralMessage,
  type SlackChannel,
  type SlackMessage,
  SlackState,
} from "./workspace.ts";

export type { SlackMessage } from "./workspace.ts";

const API_PATH = "/api/";

export interface FakeSlack extends FakeServer, SlackUserActions {
  readonly botUserId: string;
  /** The environment variables that point the service at this fake. */
  env: (transport: "socket" | "http") => Record<string, string>;
  /** When set, commands and events go here as signed HTTP, and not over Socket Mode. */
  requestUrl?: string;
  rateLimits: boolean;
  /** Whether the workspace lets a stream start. Default: true. */
  streaming: boolean;
  /** Ends every stream, as Slack does after about five minutes. */
  expireStreams: () => void;
  /** Display names by user id. Anyone else is called by their id in lower case. */
  readonly names: Map<string, string>;
  readonly timeZones: Map<string, string>;
  /** User groups' handles by id. */
  readonly groups: Map<string, string>;
  /** The bot's status in each thread that shows one, by the root's ts. */
  readonly statuses: Map<string, string>;
  readonly homes: Map<string, string>;
  /**
   * Sets the scopes reported in the `x-oauth-scopes` header. Of these, only `usergroups:read`, `channels:join`,
   * `chat:write.public` and those for listing conversations are enforced.
   */
  grant: (scopes: string[]) => void;
  /** What the bot has uploaded and shared. */
  readonly files: SlackFile[];
  /** How many Socket Mode connections are open. */
  readonly connections: number;
  dropSockets: () => void;
  /**
   * Configures a channel. An unconfigured id that starts with C is a public channel that the bot has joined. D and a
   * user id is that user's direct messages with the bot, and any other id with D is between two people.
   */
  addChannel: (channel: SlackChannel) => void;

  /** Everyone's messages, oldest first, deleted ones included. */
  readonly messages: SlackMessage[];
  readonly ephemeral: EphemeralMessage[];
  /** The mentions in each version of each of the bot's messages. */
  readonly pings: string[];
  /** The ts of each post that left link or media unfurling on. */
  readonly unfurled: string[];
  /** The bot's undeleted messages in a thread, without those that only share a file. */
  replies: (rootTs: string) => SlackMessage[];
  /** The bot's undeleted messages at the top of a channel. */
  roots: (channel: string) => SlackMessage[];
  deleteMessage: (ts: string) => void;
  /** Returns the function that unsubscribes. */
  onChange: (listener: ChangeListener) => () => void;
}

export async function startSlack({
  rateLimits = true,
  publicUrl,
}: { rateLimits?: boolean; publicUrl?: string } = {}): Promise<FakeSlack> {
  const workspace = new SlackState();
  const responses = new ResponseUrls(workspace);
  const limiter = new SlackRateLimiter(rateLimits);
  const sockets = new SocketMode();
  const socketUrl = (): string => sockets.newUrl(http.url);
  const files: SlackFileHost = new SlackFileHost(() => http.url);
  const http = await serve(
    (call) =>
      call.path.startsWith(API_PATH)
        ? callMethod(call.path.slice(API_PATH.length), call, { workspace, files, socketUrl }, limiter)
        : (files.serve(call) ?? responses.serve(call)),
    publicUrl,
  );
  sockets.listen(http.server);
  const botMessages = (parent: string) => workspace.under(parent).filter(({ bot, files }) => bot && !files);

  const slack: FakeSlack = {
    ...http,
    ...userActions({
      url: http.url,
      workspace,
      responses,
      files,
      send: (envelope) => (slack.requestUrl ? sendSigned(slack.requestUrl, envelope) : sockets.send(envelope)),
    }),
    get delayMs() {
      return http.delayMs;
    },
    set delayMs(ms) {
      http.delayMs = ms;
    },
    get rateLimits() {
      return limiter.enabled;
    },
    set rateLimits(enabled) {
      limiter.enabled = enabled;
    },
    get streaming() {
      return workspace.streaming;
    },
    set streaming(enabled) {
      workspace.streaming = enabled;
    },
    expireStreams: () => {
      for (const message of workspace.messages) workspace.expire(message);
    },
    names: workspace.names,
    timeZones: workspace.timeZones,
    groups: workspace.groups,
    statuses: workspace.statuses,
    homes: workspace.homes,
    grant: (scopes) => void (workspace.scopes = scopes),
    files: files.shared,
    get connections() {
      return sockets.connections.length;
    },
    botUserId: app.botUserId,
    env: (transport) => ({
      SLACK_API_URL: http.url + API_PATH,
      SLACK_BOT_TOKEN: app.botToken,
      ...(transport === "socket" ? { SLACK_APP_TOKEN: app.appToken } : { SLACK_SIGNING_SECRET: app.signingSecret }),
    }),
    dropSockets: () => sockets.drop(),
    addChannel: (channel) => workspace.addChannel(channel),
    messages: workspace.messages,
    ephemeral: workspace.ephemeral,
    pings: workspace.pings,
    unfurled: workspace.unfurled,
    replies: botMessages,
    roots: botMessages,
    deleteMessage: (ts) => workspace.delete(ts),
    onChange: (listener) => workspace.onChange(listener),
    close: () => {
      sockets.close();
      return http.close();
    },
  };
  return slack;
}
