import { sleep } from "@jumpseat/core";
import { runtimeOf } from "../../test/support/processes.ts";
import type { Cluster } from "./cluster.ts";
import type { Model } from "./model.ts";

export interface Strike {
  /** The model's answers are held until it has struck, and the runs that it cuts off are timed. */
  kills?: true;
  holds?: true;
  /** `chance` is from 0 to 1. It resolves when the trouble is over. */
  strike: (cluster: Cluster, chance: number, model: Model) => Promise<unknown>;
}

/** Past the queue's lock of 6 s and its checks. */
const FROZEN_MS = 11_000;
const FAULT_MS = 3000;
const WAIT = { "retry-after": "1" };

const SERVICES = {
  Slack: {
    of: ({ slack }) => slack,
    posts: /chat\.(postMessage|startStream)/,
    tooMany: { status: 429, headers: WAIT },
  },
  Discord: {
    of: ({ discord }) => discord,
    posts: /\/(messages|threads)$/,
    tooMany: {
      status: 429,
      headers: WAIT,
      json: { message: "You are being rate limited.", retry_after: 1, global: false },
    },
  },
  GitHub: {
    of: ({ github }) => github,
    posts: /\/(comments|pulls|git-receive-pack)$/,
    tooMany: { status: 429, headers: WAIT, json: { message: "You have exceeded a secondary rate limit." } },
  },
  model: { of: ({ model }) => model, tooMany: { status: 429, headers: WAIT } },
};

function faulty(of, fault): Strike {
  return {
    async strike({ world }) {
      of(world).fail(fault);
      await sleep(FAULT_MS);
      of(world).heal();
    },
  };
}

export const STRIKES: Record<string, Strike> = {
  "kill a worker": { kills: true, strike: (cluster) => cluster.restart(cluster.busiest(), "SIGKILL") },
  "kill a runtime": {
    kills: true,
    strike: async (cluster) => process.kill(runtimeOf(cluster.busiest().program), "SIGKILL"),
  },
  "kill a gateway": { strike: (cluster, chance) => cluster.restart(cluster.members[Math.round(chance)], "SIGKILL") },
  "kill Redis": { holds: true, strike: ({ world: { redis } }) => redis.kill().then(() => redis.start()) },

  "freeze a worker": {
    holds: true,
    async strike(cluster) {
      const { child } = cluster.busiest().program;
      child.kill("SIGSTOP");
      await sleep(FROZEN_MS);
      child.kill("SIGCONT");
    },
  },

  "restart everything in turn": {
    async strike(cluster) {
      for (const member of cluster.members) await cluster.restart(member, "SIGTERM");
    },
  },

  "Redis is down for seconds": {
    async strike({ world: { redis } }, chance) {
      await redis.kill();
      await sleep(2000 + 6000 * chance);
      await redis.start();
    },
  },

  "Redis is silent for seconds": { strike: ({ world: { redis } }, chance) => redis.freeze(2000 + 6000 * chance) },
  "drop Slack's sockets": { strike: async ({ world }) => world.slack.dropSockets() },
  "drop Discord's sockets": {
    strike: async ({ world }, chance) => world.discord.dropSockets(chance < 0.5 ? undefined : 4009),
  },
  "model: cut streams": {
    strike: (_, __, model) => sleep(FAULT_MS, void (model.cuts = 4)).then(() => (model.cuts = 0)),
  },

  ...Object.fromEntries(
    Object.entries(SERVICES).flatMap(([name, { of, posts, tooMany }]) => [
      [`${name}: 429`, faulty(of, { ...tooMany, times: 8 })],
      [`${name}: 5xx`, faulty(of, { status: 503, times: 8 })],
      [`${name}: hangs`, faulty(of, { hang: true, times: 3 })],
      ...(posts
        ? [
            [`${name}: cut replies`, faulty(of, { loseReply: true, times: 8 })],
            [`${name}: a post's reply is lost`, faulty(of, { loseReply: true, match: posts, times: 8 })],
          ]
        : []),
    ]),
  ),
};

/** Those that touch what Jumpseat itself must mend come more often. */
export const DECK = [
  ...Object.keys(STRIKES),
  ...Object.keys(STRIKES).filter((name) => !name.includes(":")),
  ...Array(4).fill(["kill a worker", "kill a runtime", "freeze a worker"]).flat(),
].slice(0, 50);
