import { spawn, spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";

const BINARY = spawnSync("redis-server", ["--version"]).error ? "valkey-server" : "redis-server";

/** An unused port below the ephemeral range, so that the kernel cannot give it to another test in the meantime. */
export async function freePort() {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    const server = createServer().listen(port, "127.0.0.1");
    try {
      await once(server, "listening");
    } catch (error) {
      if (error.code === "EADDRINUSE") continue;
      throw error;
    }
    await new Promise((closed) => server.close(closed));
    return port;
  }
}

/** A real Redis on a loopback port. It can be killed, and started again on the same port and data. */
export class TestRedis {
  readonly folder = mkdtempSync(join(tmpdir(), "jumpseat-redis-"));
  #child;

  constructor(readonly port: number) {}

  static async reserve() {
    return new TestRedis(await freePort());
  }

  get url() {
    return `redis://127.0.0.1:${this.port}`;
  }

  async start(...extra: string[]) {
    const args = ["--bind", "127.0.0.1", "--port", String(this.port), "--dir", this.folder, "--appendonly", "yes"];
    this.#child = spawn(BINARY, [...args, "--save", "", ...extra], { stdio: ["ignore", "pipe", "inherit"] });
    let output = "";
    await new Promise((ready, failed) => {
      this.#child.stdout.on("data", (chunk) => /Ready to accept/i.test((output += chunk)) && ready(undefined));
      this.#child.once("error", failed).once("exit", () => failed(new Error(output)));
    });
    return this;
  }

  async kill() {
    if (this.#child?.kill("SIGKILL")) await once(this.#child, "exit");
  }

  /** Suspends the server for `ms`: its connections stay open, but nothing is answered. */
  async freeze(ms: number) {
    this.#child.kill("SIGSTOP");
    await new Promise((wake) => setTimeout(wake, ms));
    this.#child.kill("SIGCONT");
  }

  async close() {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export async function withRedis(address: string, work) {
  const redis = new Redis(address);
  try {
    return await work(redis);
  } finally {
    redis.disconnect();
  }
}
