import { sequentially, median, ms, percentile, times, type ResultRow } from "../support/figures.ts";
import { BASELINES, withLoadDriver, type Bot } from "../support/load-driver.ts";

const DELAY_MS = 100;
/** The lowest possible latency: one call each to GitHub, the model and Slack, in sequence. */
const FLOOR_MS = 3 * DELAY_MS;
const WARM_UP = 5;

function sample(bot: Bot, access: string, runs: number) {
  return withLoadDriver({ access }, async (driver) => {
    await driver.start(bot);
    driver.delayOutsideCalls(DELAY_MS);
    const all = await sequentially(WARM_UP + runs, async () => (await driver.summarize()).firstText);
    const warm = all.slice(WARM_UP);
    const ratio = median(warm) / FLOOR_MS;
    return { ratio, cold: all[0], figure: `${ms(median(warm))}, ${times(ratio)}; p90 ${ms(percentile(warm, 90))}` };
  });
}

export async function firstText(): Promise<ResultRow[]> {
  const [provider, seat] = [await sample("jumpseat", "provider", 20), await sample("jumpseat", "seat", 20)];
  const withTarget = (what, { figure, ratio }) => ({
    what,
    figure,
    target: `≤ 1.2 × ${FLOOR_MS} ms`,
    met: ratio <= 1.2,
  });
  const rows: ResultRow[] = [
    withTarget("First text, with a provider", provider),
    withTarget("First text, with a Copilot seat", seat),
    { what: "– the first request after a start", figure: `${ms(provider.cold)}; with a seat ${ms(seat.cold)}` },
  ];
  for (const [bot, name] of Object.entries(BASELINES))
    rows.push({ what: `– ${name}`, figure: (await sample(bot, "provider", bot === "no-queue" ? 20 : 5)).figure });
  return rows;
}
