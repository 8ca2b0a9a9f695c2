import { messageOf, MINUTE, sleep, SurfaceError, until } from "@jumpseat/core";
import type { Adapter, Desk, Log, Task } from "@jumpseat/core";
import { ApplicationFlags, Routes } from "discord-api-types/v10";
import { z } from "zod";
import { Api, type DiscordOptions } from "./client.ts";
import { MAX_SUBCOMMANDS, register } from "./commands.ts";
import { Dispatch } from "./dispatch.ts";
import { identified } from "./ids.ts";
import { Logins } from "./logins.ts";
import { connect } from "./socket.ts";

const MESSAGE_CONTENT = ApplicationFlags.GatewayMessageContent | ApplicationFlags.GatewayMessageContentLimited;
const WITHOUT_CONTENT =
  "Discord's Message Content intent is off. With it, replies in a thread need no mention, and the rest of the thread is context";

const applicationSchema = z.object({ id: z.string(), bot: identified.optional(), flags: z.number().default(0) });

const isRefusal = (error: unknown): boolean => error instanceof SurfaceError && error.trouble.kind === "refused";

export function discordAdapter(options: DiscordOptions, tasks: readonly Task[], desk: Desk, log: Log): Adapter {
  const api = new Api(options, { waits: true });
  const shared = { api, dispatch: new Dispatch(api, tasks, desk), logins: new Logins(), log };
  const stopping = new AbortController();
  let trouble: string | undefined = "connecting";
  let failures = 0;
  let running: Promise<void> | undefined;

  function onTrouble(latest: string | undefined): void {
    trouble = latest;
    if (!latest) failures = 0;
  }

  /** All of this is REST, so a bad token costs no login. */
  async function prepare(): Promise<{ bot: string; readsMessages: boolean }> {
    const { id, bot, flags } = applicationSchema.parse(await api.get(Routes.currentApplication()));
    try {
      if (await register(api, id, tasks)) log.info({}, "registered /copilot with Discord");
    } catch (err) {
      if (!isRefusal(err)) throw err;
      log.error({ err }, "could not register /copilot with Discord; mentions still work");
    }
    const unlisted = tasks.slice(MAX_SUBCOMMANDS).map(({ name }) => name);
    if (unlisted.length > 0) log.warn({ unlisted }, "Discord has no room for these subcommands; mentions offer them");
    const readsMessages = (flags & MESSAGE_CONTENT) !== 0;
    if (!readsMessages) log.info({}, WITHOUT_CONTENT);
    return { bot: bot?.id ?? id, readsMessages };
  }

  async function stayConnected(signal: AbortSignal): Promise<void> {
    for (;;) {
      try {
        await connect({ ...shared, ...(await until(prepare(), signal)), onTrouble }, signal);
      } catch (error) {
        signal.throwIfAborted();
        const cause = error instanceof SurfaceError ? error.cause : error;
        trouble = isRefusal(error) ? messageOf(error) : `cannot reach Discord: ${messageOf(cause)}`;
        log.error({ failures: ++failures }, trouble);
      }
      await sleep(Math.min(250 * 2 ** failures, MINUTE), signal);
    }
  }

  return {
    platform: "discord",
    start: () => void (running = stayConnected(stopping.signal).catch(() => undefined)),
    trouble: () => trouble,
    async stop() {
      stopping.abort();
      await running;
    },
  };
}
