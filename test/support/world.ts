import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startDiscord, startGitHub, startModel, startSlack } from "@jumpseat/fakes";
import { stringify } from "yaml";
import { assertStayedOnLoopback } from "./loopback.ts";
import { descendants, kill } from "./processes.ts";
import { Program, waitFor } from "./program.ts";
import { TestRedis, withRedis } from "./redis.ts";

export const SECRET_KEY = "ab".repeat(32);

/**
 * The environment of an end-to-end test, called its world: fake Slack, Discord, GitHub and model servers, a temporary
 * folder, the settings that point the built program at them, and the processes started with those settings.
 */
export class World {
  readonly folder = mkdtempSync(join(tmpdir(), "jumpseat-"));
  readonly programs: Program[] = [];
  slack;
  /** Set only with the `discord` option. */
  discord;
  github;
  model;
  /** Set only with the `sharedRedis` option. Otherwise the program starts its own private Redis. */
  redis?: TestRedis;
  env;

  static async create({
    transport = "socket",
    access = "provider",
    sharedRedis = false,
    discord = false,
    env = {},
    config = undefined,
    publicUrls = {},
  } = {}) {
    const world = new World();
    [world.slack, world.github, world.model] = await Promise.all([
      startSlack({ rateLimits: false, publicUrl: publicUrls.slack }),
      startGitHub({ publicUrl: publicUrls.github }),
      startModel({ publicUrl: publicUrls.model }),
    ]);
    if (discord) world.discord = await startDiscord({ rateLimits: false, publicUrl: publicUrls.discord });
    if (sharedRedis) world.redis = await (await TestRedis.reserve()).start();
    world.env = {
      ...world.slack.env(transport),
      ...world.discord?.env(),
      ...world.github.env(),
      ...world.model.env(access),
      ...(world.redis && { REDIS_URL: world.redis.url, JUMPSEAT_SECRET_KEY: SECRET_KEY }),
      PORT: "0",
      HOME: world.folder,
      JUMPSEAT_DATA_DIR: join(world.folder, "data"),
      JUMPSEAT_MODEL: "stand-in",
      JUMPSEAT_DEFAULT_REPO: "acme/shop",
      JUMPSEAT_RUNS_PER_MINUTE: "100000",
      ...env,
    };
    if (config) world.configure(config);
    return world;
  }

  configure(config) {
    writeFileSync(join(this.folder, "jumpseat.yml"), stringify(config));
  }

  spawn(args: string[], env = {}) {
    const program = new Program(args, { cwd: this.folder, env: { ...this.env, ...env } });
    this.programs.push(program);
    return program;
  }

  /** Starts `start`, `gateway` or `worker`, and waits until it is ready. */
  async start(role = "start", env = {}) {
    const program = await this.spawn([role], env).ready();
    if (role !== "worker" && this.env.SLACK_SIGNING_SECRET) this.slack.requestUrl = `${program.url}/slack/events`;
    return program;
  }

  /** Runs a CLI command, and returns its exit code and output. */
  async cli(args: string[], env = {}) {
    const program = this.spawn(args, env);
    const code = await program.exited;
    return { code, stdout: program.stdout, stderr: program.stderr };
  }

  get logs() {
    return this.programs.flatMap((program) => program.logs);
  }

  /** How many runs have ended, with their answers delivered. */
  get ended() {
    return this.logs.filter(({ msg }) => msg === "run ended").length;
  }

  /** Waits until every request that was accepted has ended. */
  async idle() {
    const ids = (message) => new Set(this.logs.filter(({ msg }) => msg === message).map(({ runId }) => runId));
    await waitFor(() => {
      const ended = ids("run ended");
      return [...ids("request accepted")].every((id) => ended.has(id));
    });
  }

  /** Calls `action`, which must start or resume one run, and waits for that run to end. */
  async untilEnded(action) {
    const before = this.ended;
    const result = await action();
    await waitFor(() => this.ended > before);
    return result;
  }

  /** Sends a Slack slash command, waits for its run to end, and returns the replies in its thread. */
  async command(text, options = {}) {
    const { channel } = await this.untilEnded(async () => {
      const sent = await this.slack.command(text, options);
      if (sent.body?.text) throw new Error(`Refused: ${JSON.stringify(sent.body)}`);
      return sent;
    });
    const root = this.slack.roots(channel).at(-1);
    return root ? this.slack.replies(root.ts) : [];
  }

  /** Sends a Slack slash command, and returns the ephemeral answer or refusal that only its sender sees. */
  async ephemeralReply(text, options = {}) {
    const before = this.slack.ephemeral.length;
    const send = () => this.slack.command(text, options);
    const ended = this.ended;
    if (!(await send()).body?.text) await waitFor(() => this.ended > ended);
    return (await waitFor(() => this.slack.ephemeral[before])).text;
  }

  inRedis(work) {
    return withRedis(this.redis?.url ?? join(this.folder, "data/redis/redis.sock"), work);
  }

  /** The folders of the sessions that exist in any worker's runtime. */
  sessions() {
    return readdirSync(this.folder, { recursive: true }).filter((path) => /session-state\/[^/.]+$/.test(path));
  }

  privateRedisPid() {
    const file = join(this.folder, "data/redis/redis.pid");
    return existsSync(file) ? Number(readFileSync(file, "utf8")) : undefined;
  }

  async close() {
    // A runtime outlives its killed worker for a moment, and would write into the folder that is being removed.
    const children = this.programs.flatMap(({ running, child }) => (running ? descendants(child.pid) : []));
    await Promise.all(this.programs.map((program) => program.stop("SIGKILL")));
    for (const { pid } of children) kill(pid);
    const pid = this.privateRedisPid();
    if (pid) kill(pid);
    await Promise.all([
      this.slack.close(),
      this.discord?.close(),
      this.github.close(),
      this.model.close(),
      this.redis?.close(),
    ]);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 10 });
    assertStayedOnLoopback();
  }
}

/** A streamed model answer whose chunks and end the test controls. */
export function scriptedStream() {
  let controller;
  const text = new ReadableStream({ start: (given) => void (controller = given) });
  return { answer: { text }, write: (piece) => controller.enqueue(piece), end: () => controller.close() };
}
