import { concurrently, median, ms, percentile, type ResultRow } from "../support/figures.ts";
import { BASELINES, withLoadDriver, type Bot } from "../support/load-driver.ts";

const BURST = 500;

/** Sends all commands at once, waits for every answer, and reports the acknowledgement latency. */
function sample(bot: Bot) {
  return withLoadDriver({}, async (driver) => {
    await driver.start(bot);
    await driver.load(50, 8);
    const timings = await concurrently(BURST, (index) => driver.summarize({ user: `U${index + 1}` }));
    const waits = timings.map(({ acknowledged }) => acknowledged);
    const p99 = percentile(waits, 99);
    return { p99, figure: `p99 ${ms(p99)}; median ${ms(median(waits))}` };
  });
}

export async function burst(): Promise<ResultRow[]> {
  const { p99, figure } = await sample("jumpseat");
  const baseline = await sample("no-queue").catch((error) => ({ figure: error.message }));
  return [
    { what: `Acknowledgement in a burst of ${BURST}`, figure, target: "p99 < 250 ms", met: p99 < 250 },
    { what: `– ${BASELINES["no-queue"]}`, figure: baseline.figure },
  ];
}
