import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, readFile, stat } from "node:fs/promises";
import { createConnection, type Socket } from "node:net";
import { join } from "node:path";
import { JumpseatError, sha256, sleep, withTimeout, type Log } from "@jumpseat/core";
import { lock } from "proper-lockfile";

const BINARIES = ["redis-server", "valkey-server"];
const MAX_SOCKET_PATH = 100;
const START_MS = 10_000;

/**
 * The Redis server of a single-machine install: the system's binary, listening on a Unix socket in the data directory.
 * All processes that use that directory share it. Any of them starts it if it is not running, and the last one to exit
 * shuts it down.
 */
export class PrivateRedis {
  #watchdog?: Socket;
  #closed = false;

  private constructor(
    private readonly folder: string,
    readonly socket: string,
    private readonly log: Log,
  ) {}

  static async open(dataDir: string, log: Log): Promise<PrivateRedis> {
    const folder = join(dataDir, "redis");
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const redis = new PrivateRedis(folder, await socketPath(folder), log);
    await redis.#supervise();
    return redis;
  }

  /** Shuts Redis down if no other process is using it. Call it after closing this process's own connections. */
  async close(): Promise<void> {
    this.#closed = true;
    const watchdog = this.#watchdog;
    if (!watchdog || watchdog.destroyed) return;
    await this.#withFileLock(async () => {
      if (!(await isOnlyClient(watchdog))) return;
      watchdog.write("SHUTDOWN\r\n");
      await withTimeout(START_MS, once(watchdog, "close"));
    })
      .catch((err: unknown) => this.log.warn({ err }, "could not shut the private Redis down"))
      .finally(() => watchdog.destroy());
  }

  /**
   * Starts Redis if needed, and keeps an idle connection to it. That connection closing shows that Redis has died, even
   * if another process started it.
   */
  async #supervise(): Promise<void> {
    this.#watchdog = await this.#withFileLock(async () => (await tryConnect(this.socket)) ?? (await this.#start()));
    this.#watchdog.resume().once("close", () => void this.#recover());
  }

  /**
   * Restarts Redis, retrying until that succeeds or `close` is called. A plain loop is enough here: there is no backoff
   * or retry limit for p-retry to manage.
   */
  async #recover(): Promise<void> {
    while (!this.#closed) {
      this.log.warn({}, "the private Redis has stopped; starting it again");
      try {
        await this.#supervise();
        return;
      } catch (err) {
        this.log.error({ err }, "could not start the private Redis");
        await sleep(1000);
      }
    }
  }

  /**
   * Serializes starting and stopping across processes. Without it, a second Redis could start on the same data files
   * and take over the socket.
   */
  async #withFileLock<T>(work: () => Promise<T>): Promise<T> {
    const retries = { retries: 400, factor: 1, minTimeout: 50 };
    const release = await lock(this.folder, { stale: 5000, retries, onCompromised: () => undefined });
    return work().finally(() => release().catch(() => undefined));
  }

  async #start(): Promise<Socket> {
    const logfile = join(this.folder, "redis.log");
    const settings = {
      port: "0",
      unixsocket: this.socket,
      unixsocketperm: "700",
      dir: this.folder,
      logfile,
      loglevel: "warning",
      pidfile: join(this.folder, "redis.pid"),
      appendonly: "yes",
      appendfsync: "always",
      save: "",
      "maxmemory-policy": "noeviction",
    };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]);
    for (const binary of BINARIES) {
      // Detached, so that Ctrl-C does not reach Redis. Jumpseat still needs it while finishing its runs.
      const child = spawn(binary, args, { detached: true, stdio: "ignore", env: { PATH: process.env.PATH } });
      if (!(await once(child, "spawn").catch(() => undefined))) continue;
      child.unref();
      for (const deadline = Date.now() + START_MS; child.exitCode === null && Date.now() < deadline;) {
        await sleep(5);
        const socket = await tryConnect(this.socket);
        if (socket) return socket;
      }
      child.kill();
      const reason = (await readFile(logfile, "utf8").catch(() => "")).trim().split("\n").at(-1) ?? "";
      throw new JumpseatError("unavailable", `${binary} did not start; see ${logfile}. ${reason}`);
    }
    throw new JumpseatError(
      "settings",
      "Neither redis-server nor valkey-server is on the PATH. Install one " +
        "(`apt install redis-server`, `brew install redis`), or set REDIS_URL.",
    );
  }
}

function tryConnect(path: string): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = createConnection(path, () => resolve(socket)).on("error", () => resolve(undefined));
  });
}

/** Polls a few times, because Redis may not yet have noticed the connections that this process has just closed. */
async function isOnlyClient(socket: Socket): Promise<boolean> {
  for (let tries = 0; tries < 10; tries++) {
    socket.write("INFO clients\r\n");
    const reply: unknown[] = await withTimeout(2000, once(socket, "data"));
    if (/^connected_clients:1\r$/m.test(String(reply[0]))) return true;
    await sleep(30);
  }
  return false;
}

/**
 * Unix socket paths are limited in length. If the data directory's path is too long, the socket goes in a private
 * folder under /tmp.
 */
async function socketPath(folder: string): Promise<string> {
  const preferred = join(folder, "redis.sock");
  if (Buffer.byteLength(preferred) <= MAX_SOCKET_PATH) return preferred;
  const shortFolder = `/tmp/jumpseat-${sha256(folder).slice(0, 16)}`;
  await mkdir(shortFolder, { recursive: true, mode: 0o700 });
  if ((await stat(shortFolder)).uid !== process.getuid?.()) {
    throw new JumpseatError("settings", `${shortFolder} belongs to another user. Choose a shorter JUMPSEAT_DATA_DIR.`);
  }
  return join(shortFolder, "redis.sock");
}
