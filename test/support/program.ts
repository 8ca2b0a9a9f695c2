import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { refusingProxy } from "./loopback.ts";

const program = () => process.env.JUMPSEAT_PROGRAM ?? resolve("dist/jumpseat.js");

/** A test's processes end before V8's optimizing compiler has paid for itself. The benchmarks leave it on. */
const NODE_FLAGS = process.env.VITEST ? ["--no-opt"] : [];

/** The built program as a child process. It sees only PATH, the refusing proxy, the run's code cache and `env`. */
export class Program {
  readonly child;
  readonly exited: Promise<number | null>;
  stdout = "";
  stderr = "";
  logs = [];
  url?: string;

  constructor(args: string[], { env = {}, cwd, path = program() }) {
    this.child = spawn(process.execPath, [...NODE_FLAGS, path, ...args], {
      cwd,
      env: {
        PATH: process.env.PATH,
        NODE_COMPILE_CACHE: process.env.JUMPSEAT_CODE_CACHE,
        ...refusingProxy.env(),
        ...env,
      },
    });
    this.child.stdout.setEncoding("utf8").on("data", (text) => (this.stdout += text));
    createInterface(this.child.stderr).on("line", (line) => {
      this.stderr += `${line}\n`;
      if (!line.startsWith("{")) return;
      const entry = JSON.parse(line);
      this.logs.push(entry);
      if (entry.msg === "listening") this.url = entry.url;
    });
    this.exited = once(this.child, "close").then(([code]) => code);
  }

  get running() {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  async listening() {
    await this.#waitFor(() => this.url);
    return this;
  }

  /** Waits for every platform too, which the status of `/ready` does not. */
  async ready() {
    await this.listening();
    await this.#waitFor(async () => {
      const { ready, ...states } = await (await fetch(`${this.url}/ready`)).json();
      return ready && Object.values(states).every((state) => state === "ok");
    });
    return this;
  }

  async health() {
    return (await fetch(`${this.url}/health`)).json();
  }

  stop(signal: NodeJS.Signals = "SIGTERM") {
    this.child.kill(signal);
    return this.exited;
  }

  #waitFor(condition) {
    return waitFor(async () => {
      if (!this.running) throw new Error(`The program has exited:\n${this.stderr}`);
      return condition();
    });
  }
}

/** Resolves to the condition's first truthy value. */
export async function waitFor(condition, timeoutMs = 60_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline;) {
    const value = await condition();
    if (value) return value;
    await new Promise((wake) => setTimeout(wake, 20));
  }
  throw new Error(`Gave up waiting for ${condition}`);
}
