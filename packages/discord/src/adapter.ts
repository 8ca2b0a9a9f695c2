import { messageOf, MINUTE, sleep, SurfaceError, until } from "@jumpseat/core";
import type { Adapter, Desk, Log, Task } from "@jumpseat/core";
import { readApplication } from "./application.ts";
import { Api, type DiscordOptions } from "./client.ts";
import { MAX_SUBCOMMANDS, register } from "./commands.ts";
import { Dispatch } from "./dispatch.ts";
import { Logins } from "./logins.ts";
import { connect } from "./socket.ts";

const WITHOUT_CONTENT =
  "Discord's Message Content intent is off. With it, replies in a thread need no mention, and the rest of the thread is context";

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
    const { id, bot, readsMessages } = await readApplication(api);
    try {
      if (await register(api, id, tasks)) log.info({}, "registered /copilot with Discord");
    } catch (err) {
      if (!isRefusal(err)) throw err;
      log.error({ err }, "could not register /copilot with Discord; mentions still work");
    }
    const unlisted = tasks.slice(MAX_SUBCOMMANDS).map(({ name }) => name);
    if (unlisted.length > 0) log.warn({ unlisted }, "Discord has no room for these subcommands; mentions offer them");
    if (!readsMessages) log.info({}, WITHOUT_CONTENT);
    return { bot, readsMessages };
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
