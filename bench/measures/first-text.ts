import { inTurn, median, ms, percentile, times, type Row } from "../support/figures.ts";
import { BASELINES, withRig, type Bot } from "../support/rig.ts";

const DELAY_MS = 100;
/** GitHub, the model and Slack, one after another. */
const FLOOR_MS = 3 * DELAY_MS;
const WARM_UP = 5;

function sample(bot: Bot, access: string, runs: number) {
  return withRig({ access }, async (rig) => {
    await rig.start(bot);
    rig.delayOutsideCalls(DELAY_MS);
    const all = await inTurn(WARM_UP + runs, async () => (await rig.summarize()).firstText);
    const warm = all.slice(WARM_UP);
    const ratio = median(warm) / FLOOR_MS;
    return { ratio, cold: all[0], figure: `${ms(median(warm))}, ${times(ratio)}; p90 ${ms(percentile(warm, 90))}` };
  });
}

export async function firstText(): Promise<Row[]> {
  const [provider, seat] = [await sample("jumpseat", "provider", 20), await sample("jumpseat", "seat", 20)];
  const judged = (what, { figure, ratio }) => ({ what, figure, target: `≤ 1.2 × ${FLOOR_MS} ms`, met: ratio <= 1.2 });
  const rows: Row[] = [
    judged("First text, with a provider", provider),
    judged("First text, with a Copilot seat", seat),
    { what: "– the first request after a start", figure: `${ms(provider.cold)}; with a seat ${ms(seat.cold)}` },
  ];
  for (const [bot, name] of Object.entries(BASELINES))
    rows.push({ what: `– ${name}`, figure: (await sample(bot, "provider", bot === "no-queue" ? 20 : 5)).figure });
  return rows;
}
