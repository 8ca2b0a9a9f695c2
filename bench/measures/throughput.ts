import { sequentially, median, times, type ResultRow } from "../support/figures.ts";
import { BASELINES, withLoadDriver } from "../support/load-driver.ts";

const ROUNDS = 3;
const [TOTAL, PEOPLE] = [200, 32];
/** A smaller load for the bot that starts a runtime per request: more runtimes would only compete for the CPU. */
const [FEW, FEW_PEOPLE] = [12, 4];

/** The bots are measured in alternating rounds, so that a slow period of the machine affects them all. */
export function throughput(): Promise<ResultRow[]> {
  return withLoadDriver({}, (product) =>
    withLoadDriver({}, (kept) =>
      withLoadDriver({}, async (fresh) => {
        await Promise.all([product.start(), kept.start("no-queue"), fresh.start("runtime-each-time")]);
        const round = async () => [
          await product.load(TOTAL, PEOPLE),
          await kept.load(TOTAL, PEOPLE),
          await fresh.load(FEW, FEW_PEOPLE),
        ];
        const [, ...rounds] = await sequentially(1 + ROUNDS, round);
        const [ours, noQueue, eachTime] = [0, 1, 2].map((bot) => median(rounds.map((rates) => rates[bot])));
        const against = (bot, theirs, least) => ({
          what: `– against ${BASELINES[bot]}`,
          figure: `${times(ours / theirs)} its ${theirs.toFixed(1)}`,
          target: `≥ ${least} ×`,
          met: ours / theirs >= least,
        });
        return [
          { what: "Uncached summaries a second", figure: ours.toFixed(1) },
          against("no-queue", noQueue, 0.8),
          against("runtime-each-time", eachTime, 7),
        ];
      }),
    ),
  );
}
