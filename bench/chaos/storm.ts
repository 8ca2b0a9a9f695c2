import { MINUTE, sleep } from "@jumpseat/core";
import { waitFor } from "../../test/support/program.ts";
import { Cluster, REPO } from "./cluster.ts";
import { isFault, judge, type Sighting, type Verdict } from "./judge.ts";
import { caseOf, Model } from "./model.ts";
import { seeded } from "./random.ts";
import { remains } from "./remains.ts";
import { MIX, send } from "./requests.ts";
import { STRIKES } from "./strikes.ts";

export interface Plan {
  seed: number;
  requests: number;
  /** Names from STRIKES. The seed gives their order. */
  strikes: string[];
  /** How long the end may be waited for. */
  patienceMs?: number;
  onStrike?: (name: string, index: number) => void;
}

export interface Findings {
  requests: (Sighting & { verdict: Verdict })[];
  /** Of each run whose model request was cut off by a kill: how long until the next, and whether its answer came whole. */
  recoveries: { strike: string; number: number; ms: number; isWhole: boolean }[];
  remains: string[];
  logs: object[];
}

/** Two fifths of a round's requests are at work when its strike comes, and the others arrive during it. */
const BEFORE = 0.4;
const ROUND_MS = 3000;

export async function storm({ seed, requests, strikes, patienceMs = 4 * MINUTE, onStrike }: Plan): Promise<Findings> {
  const random = seeded(seed);
  const kinds = random.deal(MIX, requests);
  const rounds = random.deal(strikes, strikes.length).map((name) => ({ name, chance: random.next() }));
  const [cluster, model] = [await Cluster.create(), new Model()];
  const { world } = cluster;
  const looks = new Map<number, Promise<() => Sighting>>();
  const recoveries = [];

  async function sendUpTo(last: number, overMs: number) {
    for (const gap = overMs / (last - looks.size); looks.size < last; await sleep(gap))
      looks.set(looks.size + 1, send(cluster, kinds[looks.size], looks.size + 1));
  }

  /** No other strike comes meanwhile, so that the time is this one's alone. */
  async function timeRecovery(strike: string, request, struckAt: number) {
    const number = caseOf(request);
    const again = () => world.model.requests.find((later) => later.at > struckAt && caseOf(later) === number);
    const { at } = await waitFor(again).catch(() => ({ at: Infinity }));
    const look = await looks.get(number);
    const isWhole = await waitFor(() => judge(look()) === "answered").catch(() => false);
    recoveries.push({ strike, number, ms: at - struckAt, isWhole });
  }

  try {
    world.model.script = model.script;
    // All before the first pull request, which takes the next number.
    for (let number = 1; number <= requests; number++)
      world.github.addIssue(REPO, { number, title: `Case${number}`, body: "The total is wrong." });
    await cluster.start();
    for (const [index, { name, chance }] of rounds.entries()) {
      const { kills, holds, strike } = STRIKES[name];
      const share = (part) => Math.round(((index + part) * requests) / rounds.length);
      const release = kills || holds ? model.hold() : undefined;
      await sendUpTo(share(BEFORE), 400);
      if (release) await waitFor(() => model.held >= 3, 10_000).catch(() => undefined);

      onStrike?.(name, index);
      const [open, struckAt] = [world.model.requests.filter(({ state }) => state === "open"), performance.now()];
      const striking = strike(cluster, chance, model);
      await sleep(300);
      const cutOff = kills ? open.filter(({ state }) => state === "aborted") : [];
      release?.();
      await Promise.all([
        striking,
        sendUpTo(share(1), ROUND_MS),
        ...cutOff.map((request) => timeRecovery(name, request, struckAt)),
      ]);
    }

    const all = await Promise.all(looks.values());
    const read = async () => ({
      requests: all.map((look) => look()).map((sighting) => ({ ...sighting, verdict: judge(sighting) })),
      remains: await remains(cluster),
    });
    let found = await read();
    // Only silence ends it early, since a second answer can come after the first.
    for (let calls, end = Date.now() + patienceMs; Date.now() < end; found = await read()) {
      const now = world.slack.calls.length + world.discord.calls.length + world.github.calls.length;
      if (now === calls && found.remains.length === 0 && !found.requests.some(({ verdict }) => isFault(verdict))) break;
      calls = now;
      await sleep(2000);
    }
    return { ...found, recoveries, logs: world.logs };
  } finally {
    await world.close();
  }
}
