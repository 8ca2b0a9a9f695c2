import { sleep } from "@jumpseat/core";
import { runtimeOf } from "../../test/support/processes.ts";
import type { Cluster } from "./cluster.ts";
import { DEPOT } from "./depot.ts";
import type { ChaosModel } from "./model.ts";

export interface Disruption {
  /**
   * `holds` pauses the model's answers until the disruption begins. `kills` does the same, and also times the recovery
   * of the runs that it interrupts.
   */
  kills?: true;
  holds?: true;
  /** Causes the disruption, and resolves when it is over. `chance` is a seeded random number from 0 to 1. */
  disruption: (cluster: Cluster, chance: number, model: ChaosModel) => Promise<unknown>;
}

/** Longer than the queue's 6 s job lock plus its stalled-job checks, so that another worker takes over. */
const FROZEN_MS = 11_000;
const FAULT_MS = 3000;
const WAIT = { "retry-after": "1" };

const SERVICES = {
  Slack: {
    of: ({ slack }) => slack,
    posts: /chat\.(postMessage|startStream)/,
    rateLimited: { status: 429, headers: WAIT },
  },
  Discord: {
    of: ({ discord }) => discord,
    posts: /\/(messages|threads)$/,
    rateLimited: {
      status: 429,
      headers: WAIT,
      json: { message: "You are being rate limited.", retry_after: 1, global: false },
    },
  },
  GitHub: {
    of: ({ github }) => github,
    posts: new RegExp(`/(comments|replies|pulls|git-receive-pack|${DEPOT}/issues)$`),
    rateLimited: { status: 429, headers: WAIT, json: { message: "You have exceeded a secondary rate limit." } },
  },
  model: { of: ({ model }) => model, rateLimited: { status: 429, headers: WAIT } },
};

function injectFault(of, fault): Disruption {
  return {
    async disruption({ world }) {
      of(world).fail(fault);
      await sleep(FAULT_MS);
      of(world).clearFaults();
    },
  };
}

export const DISRUPTIONS: Record<string, Disruption> = {
  "kill a worker": { kills: true, disruption: (cluster) => cluster.restart(cluster.busiest(), "SIGKILL") },
  "kill a runtime": {
    kills: true,
    disruption: async (cluster) => process.kill(runtimeOf(cluster.busiest().program), "SIGKILL"),
  },
  "kill a gateway": {
    disruption: (cluster, chance) => cluster.restart(cluster.members[Math.round(chance)], "SIGKILL"),
  },
  "kill Redis": { holds: true, disruption: ({ world: { redis } }) => redis.kill().then(() => redis.start()) },

  "freeze a worker": {
    holds: true,
    async disruption(cluster) {
      const { child } = cluster.busiest().program;
      child.kill("SIGSTOP");
      await sleep(FROZEN_MS);
      child.kill("SIGCONT");
    },
  },

  "restart everything in turn": {
    async disruption(cluster) {
      for (const member of cluster.members) await cluster.restart(member, "SIGTERM");
    },
  },

  "Redis is down for seconds": {
    async disruption({ world: { redis } }, chance) {
      await redis.kill();
      await sleep(2000 + 6000 * chance);
      await redis.start();
    },
  },

  "Redis is silent for seconds": { disruption: ({ world: { redis } }, chance) => redis.freeze(2000 + 6000 * chance) },
  "drop Slack's sockets": { disruption: async ({ world }) => world.slack.dropSockets() },
  "drop Discord's sockets": {
    disruption: async ({ world }, chance) => world.discord.dropSockets(chance < 0.5 ? undefined : 4009),
  },
  "model: cut streams": {
    disruption: (_, __, model) => sleep(FAULT_MS, void (model.cuts = 4)).then(() => (model.cuts = 0)),
  },

  ...Object.fromEntries(
    Object.entries(SERVICES).flatMap(([name, { of, posts, rateLimited }]) => [
      [`${name}: 429`, injectFault(of, { ...rateLimited, times: 8 })],
      [`${name}: 5xx`, injectFault(of, { status: 503, times: 8 })],
      [`${name}: hangs`, injectFault(of, { hang: true, times: 3 })],
      ...(posts
        ? [
            [`${name}: cut replies`, injectFault(of, { loseReply: true, times: 8 })],
            [`${name}: a post's reply is lost`, injectFault(of, { loseReply: true, match: posts, times: 8 })],
          ]
        : []),
    ]),
  ),
};

/**
 * The pool that disruptions are drawn from. Failures of Jumpseat's own processes and Redis occur more often than those
 * of outside services.
 */
export const DISRUPTION_MIX = [
  ...Object.keys(DISRUPTIONS),
  ...Object.keys(DISRUPTIONS).filter((name) => !name.includes(":")),
  ...Array(4).fill(["kill a worker", "kill a runtime", "freeze a worker"]).flat(),
].slice(0, 50);
