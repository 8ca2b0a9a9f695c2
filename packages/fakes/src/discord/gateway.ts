import { randomUUID } from "node:crypto";
import type { Server } from "node:http";
import { WebSocket, WebSocketServer } from "ws";
import { z } from "zod";
import { app } from "./app.ts";
import { CHANNEL, type GuildState } from "./guild.ts";
import { channelJson, guildJson, messageJson, rolesJson, userJson } from "./payloads.ts";

const HEARTBEAT_MS = 41_250;
const OP = { dispatch: 0, heartbeat: 1, identify: 2, resume: 6, invalidSession: 9, hello: 10, ack: 11 } as const;
const INTENT = { guilds: 1, members: 1 << 1, presences: 1 << 8, messages: 1 << 9, direct: 1 << 12, content: 1 << 15 };
const CLOSE = { decode: 4002, token: 4004, twice: 4005, timeout: 4009, intents: 4014 };

const frameSchema = z.discriminatedUnion("op", [
  z.object({ op: z.literal(OP.heartbeat), d: z.number().nullable() }),
  z.object({ op: z.literal(OP.identify), d: z.object({ token: z.string(), intents: z.int() }) }),
  z.object({ op: z.literal(OP.resume), d: z.object({ token: z.string(), session_id: z.string(), seq: z.int() }) }),
]);

interface GatewaySession {
  intents: number;
  socket: WebSocket;
  /** Every event sent, for replay after a resume. An event's sequence number is its index plus one. */
  sent: string[];
}

/** Discord's WebSocket gateway. Every session gets every event that its intents cover. */
export class FakeDiscordGateway {
  /** Whether the application has been granted the Message Content intent. */
  messageContent = true;
  /** While this is set, Discord sends interactions there and not over the gateway. */
  interactionsEndpoint: string | null = null;
  /** The intents of each Identify. Resumes are not recorded. */
  readonly logins: number[] = [];
  url = "";
  readonly #server = new WebSocketServer({ noServer: true });
  readonly #sessions = new Map<string, GatewaySession>();

  constructor(private readonly guild: GuildState) {
    guild.onChannel = (channel) => {
      if (channel.recipient) return;
      const type = channel.type === CHANNEL.thread ? "THREAD_CREATE" : "CHANNEL_CREATE";
      this.dispatch(type, () => channelJson(guild, channel), INTENT.guilds);
    };
    guild.onRole = (id) =>
      this.dispatch(
        "GUILD_ROLE_CREATE",
        () => ({ guild_id: app.guild, role: rolesJson(guild).find((role) => role.id === id) }),
        INTENT.guilds,
      );
    guild.onMessage = (event, message) => {
      const direct = guild.channels.get(message.channel)?.type === CHANNEL.direct;
      const shape = (intents: number) => ({
        ...messageJson(guild, message, (intents & INTENT.content) > 0),
        ...(!direct && { guild_id: app.guild }),
      });
      this.dispatch(event, shape, direct ? INTENT.direct : INTENT.messages);
    };
  }

  listen(server: Server, url: string): void {
    this.url = url.replace(/^http/, "ws");
    server.on("upgrade", (request, socket, head) => {
      this.#server.handleUpgrade(request, socket, head, (connection) => this.#onConnection(connection));
    });
  }

  get connections(): number {
    return [...this.#sessions.values()].filter(({ socket }) => socket.readyState === WebSocket.OPEN).length;
  }

  dispatch(type: string, shape: (intents: number) => object, needs = 0): void {
    if (type === "INTERACTION_CREATE" && this.interactionsEndpoint) return;
    for (const session of this.#sessions.values())
      if ((session.intents & needs) === needs) dispatchTo(session, type, shape(session.intents));
  }

  /**
   * Disconnects all clients. A close code also ends their sessions. Without one it simulates a network failure, and the
   * sessions can be resumed.
   */
  drop(code?: number): void {
    if (code) this.#sessions.clear();
    for (const socket of this.#server.clients) {
      if (code) socket.close(code);
      else socket.terminate();
    }
  }

  close(): void {
    this.#server.close();
    this.drop();
  }

  #onConnection(socket: WebSocket): void {
    const silence = setTimeout(() => socket.close(CLOSE.timeout), 1.5 * HEARTBEAT_MS);
    let id: string | undefined;
    socket.on("error", () => socket.terminate());
    socket.on("close", (code) => {
      clearTimeout(silence);
      if (id && (code === 1000 || code === 1001)) this.#sessions.delete(id);
    });
    socket.on("message", (data) => {
      const frame = parseFrame(data);
      if (!frame) socket.close(CLOSE.decode);
      else if (frame.op === OP.heartbeat) {
        silence.refresh();
        socket.send(JSON.stringify({ op: OP.ack }));
      } else if (id) socket.close(CLOSE.twice);
      else if (frame.d.token !== app.token) socket.close(CLOSE.token);
      else if (frame.op === OP.identify) id = this.#identify(socket, frame.d.intents);
      else id = this.#resume(socket, frame.d.session_id, frame.d.seq);
    });
    socket.send(JSON.stringify({ op: OP.hello, d: { heartbeat_interval: HEARTBEAT_MS } }));
  }

  #identify(socket: WebSocket, intents: number): string | undefined {
    this.logins.push(intents);
    if (intents & (INTENT.members | INTENT.presences | (this.messageContent ? 0 : INTENT.content))) {
      socket.close(CLOSE.intents);
      return undefined;
    }
    const id = randomUUID();
    const session = { intents, socket, sent: [] };
    this.#sessions.set(id, session);
    dispatchTo(session, "READY", {
      v: 10,
      user: userJson(this.guild, app.id),
      application: { id: app.id, flags: 0 },
      guilds: [{ id: app.guild, unavailable: true }],
      session_id: id,
      resume_gateway_url: this.url,
    });
    if (intents & INTENT.guilds) dispatchTo(session, "GUILD_CREATE", guildJson(this.guild));
    return id;
  }

  #resume(socket: WebSocket, id: string, seen: number): string | undefined {
    const session = this.#sessions.get(id);
    if (!session) {
      socket.send(JSON.stringify({ op: OP.invalidSession, d: false }));
      return undefined;
    }
    session.socket = socket;
    for (const missed of session.sent.slice(seen)) socket.send(missed);
    dispatchTo(session, "RESUMED", {});
    return id;
  }
}

function dispatchTo({ socket, sent }: GatewaySession, type: string, data: object): void {
  const frame = JSON.stringify({ op: OP.dispatch, t: type, s: sent.length + 1, d: data });
  sent.push(frame);
  if (socket.readyState === WebSocket.OPEN) socket.send(frame);
}

function parseFrame(data: unknown) {
  try {
    return frameSchema.parse(JSON.parse(String(data)));
  } catch {
    return undefined;
  }
}
