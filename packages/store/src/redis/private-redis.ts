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
 * The Redis of a one-machine install: the system's binary on a socket in the data directory. Every process with that
 * directory shares it. Whoever finds it missing starts it, and the last one out shuts it down.
 */
export class PrivateRedis {
  #watch?: Socket;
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

  /** Call it after this process's own connections are closed. */
  async close(): Promise<void> {
    this.#closed = true;
    const watch = this.#watch;
    if (!watch || watch.destroyed) return;
    await this.#locked(async () => {
      if (!(await isOnlyClient(watch))) return;
      watch.write("SHUTDOWN\r\n");
      await withTimeout(START_MS, once(watch, "close"));
    })
      .catch((err: unknown) => this.log.warn({ err }, "could not shut the private Redis down"))
      .finally(() => watch.destroy());
  }

  /** An idle connection is the watchdog: it closes when Redis dies, whoever started it. */
  async #supervise(): Promise<void> {
    this.#watch = await this.#locked(async () => (await dial(this.socket)) ?? (await this.#start()));
    this.#watch.resume().once("close", () => void this.#recover());
  }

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

  /** A second Redis would start happily on the same files and take the socket. */
  async #locked<T>(work: () => Promise<T>): Promise<T> {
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
      // Detached, so that Ctrl-C reaches only Jumpseat, which needs Redis while it drains.
      const child = spawn(binary, args, { detached: true, stdio: "ignore", env: { PATH: process.env.PATH } });
      if (!(await once(child, "spawn").catch(() => undefined))) continue;
      child.unref();
      for (const deadline = Date.now() + START_MS; child.exitCode === null && Date.now() < deadline;) {
        await sleep(5);
        const socket = await dial(this.socket);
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

function dial(path: string): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = createConnection(path, () => resolve(socket)).on("error", () => resolve(undefined));
  });
}

/** It asks a few times, since Redis may not yet have noticed the connections that this process has just closed. */
async function isOnlyClient(socket: Socket): Promise<boolean> {
  for (let tries = 0; tries < 10; tries++) {
    socket.write("INFO clients\r\n");
    const reply: unknown[] = await withTimeout(2000, once(socket, "data"));
    if (/^connected_clients:1\r$/m.test(String(reply[0]))) return true;
    await sleep(30);
  }
  return false;
}

/** A socket's path must be short. A deep data directory gets its socket in a folder of this user's under /tmp. */
async function socketPath(folder: string): Promise<string> {
  const beside = join(folder, "redis.sock");
  if (Buffer.byteLength(beside) <= MAX_SOCKET_PATH) return beside;
  const short = `/tmp/jumpseat-${sha256(folder).slice(0, 16)}`;
  await mkdir(short, { recursive: true, mode: 0o700 });
  if ((await stat(short)).uid !== process.getuid?.()) {
    throw new JumpseatError("settings", `${short} belongs to another user. Choose a shorter JUMPSEAT_DATA_DIR.`);
  }
  return join(short, "redis.sock");
}
