import { MINUTE, sleep } from "@jumpseat/core";
import { waitFor } from "../../test/support/program.ts";
import { Cluster, REPO } from "./cluster.ts";
import { isFault, checkAnswer, type Observation, type AnswerVerdict } from "./check-answer.ts";
import { caseOf, ChaosModel } from "./model.ts";
import { seeded } from "./random.ts";
import { findLeaks } from "./find-leaks.ts";
import { send } from "./requests.ts";
import { DISRUPTIONS } from "./disruptions.ts";

export interface ChaosPlan {
  seed: number;
  requests: number;
  /** One of REQUEST_MIXES. */
  mix: string[];
  /** Keys of DISRUPTIONS. The seed decides their order. */
  disruptions: string[];
  /** How long to wait for each step of a request that has several, and at the end for all requests. */
  timeoutMs?: number;
  onDisruption?: (name: string, index: number) => void;
}

export interface ChaosReport {
  requests: (Observation & { verdict: AnswerVerdict })[];
  /**
   * For each run whose model request a kill aborted: the time until its next model request, and whether its answer
   * arrived complete.
   */
  recoveries: { disruption: string; number: number; ms: number; isComplete: boolean }[];
  leaks: string[];
  logs: object[];
}

/** The share of a round's requests that is sent before its disruption. The others arrive during it. */
const SHARE_SENT_BEFORE = 0.4;
const ROUND_MS = 3000;

/**
 * Sends requests to a cluster in rounds, with one disruption in each round. Afterwards it checks that each accepted
 * request was answered exactly once, and that nothing was leaked.
 */
export async function runChaos({
  seed,
  requests,
  mix,
  disruptions,
  timeoutMs = 4 * MINUTE,
  onDisruption,
}: ChaosPlan): Promise<ChaosReport> {
  const random = seeded(seed);
  const kinds = random.sampleEvenly(mix, requests);
  const rounds = random.sampleEvenly(disruptions, disruptions.length).map((name) => ({ name, chance: random.next() }));
  const [cluster, model] = [await Cluster.create(timeoutMs), new ChaosModel()];
  const { world } = cluster;
  const observers = new Map<number, Promise<() => Observation>>();
  const recoveries = [];

  async function sendUpTo(last: number, overMs: number) {
    for (const gap = overMs / (last - observers.size); observers.size < last; await sleep(gap))
      observers.set(observers.size + 1, send(cluster, model, kinds[observers.size], observers.size + 1));
  }

  /** The next round waits for this, so the measured time is caused by one disruption only. */
  async function timeRecovery(disruption: string, request, disruptedAt: number) {
    const number = caseOf(request);
    const again = () => world.model.requests.find((later) => later.at > disruptedAt && caseOf(later) === number);
    const { at } = await waitFor(again).catch(() => ({ at: Infinity }));
    const observe = await observers.get(number);
    const ending = observe().mustFail ? "told why not" : "answered";
    const isComplete = await waitFor(() => checkAnswer(observe()) === ending).catch(() => false);
    recoveries.push({ disruption, number, ms: at - disruptedAt, isComplete });
  }

  try {
    world.model.script = model.script;
    // Create all issues first, because a pull request takes the next free number.
    for (let number = 1; number <= requests; number++)
      world.github.addIssue(REPO, { number, title: `Case${number}`, body: "The total is wrong." });
    await cluster.start();
    for (const [index, { name, chance }] of rounds.entries()) {
      const { kills, holds, disruption } = DISRUPTIONS[name];
      const share = (part) => Math.round(((index + part) * requests) / rounds.length);
      const release = kills || holds ? model.hold() : undefined;
      await sendUpTo(share(SHARE_SENT_BEFORE), 400);
      if (release) await waitFor(() => model.held >= 3, 10_000).catch(() => undefined);

      onDisruption?.(name, index);
      const [open, disruptedAt] = [world.model.requests.filter(({ state }) => state === "open"), performance.now()];
      const disrupting = disruption(cluster, chance, model);
      await sleep(300);
      const cutOff = kills ? open.filter(({ state }) => state === "aborted") : [];
      release?.();
      await Promise.all([
        disrupting,
        sendUpTo(share(1), ROUND_MS),
        ...cutOff.map((request) => timeRecovery(name, request, disruptedAt)),
      ]);
    }

    const all = await Promise.all(observers.values());
    const read = async () => ({
      requests: all
        .map((observe) => observe())
        .map((observation) => ({ ...observation, verdict: checkAnswer(observation) })),
      leaks: await findLeaks(cluster),
    });
    let found = await read();
    // Stop early only once the fakes receive no more calls, because a duplicate answer can follow a correct one.
    for (let calls, end = Date.now() + timeoutMs; Date.now() < end; found = await read()) {
      const now = world.slack.calls.length + world.discord.calls.length + world.github.calls.length;
      if (now === calls && found.leaks.length === 0 && !found.requests.some(({ verdict }) => isFault(verdict))) break;
      calls = now;
      await sleep(2000);
    }
    return { ...found, recoveries, logs: world.logs };
  } finally {
    await world.close();
  }
}
