import { atOnce, median, ms, percentile, type Row } from "../support/figures.ts";
import { BASELINES, withRig, type Bot } from "../support/rig.ts";

const BURST = 500;

/** All of the commands are written to the socket at once, and each one is answered in the end. */
function sample(bot: Bot) {
  return withRig({}, async (rig) => {
    await rig.start(bot);
    await rig.load(50, 8);
    const timings = await atOnce(BURST, (index) => rig.summarize({ user: `U${index + 1}` }));
    const waits = timings.map(({ acknowledged }) => acknowledged);
    const p99 = percentile(waits, 99);
    return { p99, figure: `p99 ${ms(p99)}; median ${ms(median(waits))}` };
  });
}

export async function burst(): Promise<Row[]> {
  const { p99, figure } = await sample("jumpseat");
  const baseline = await sample("no-queue").catch((error) => ({ figure: error.message }));
  return [
    { what: `Acknowledgement in a burst of ${BURST}`, figure, target: "p99 < 250 ms", met: p99 < 250 },
    { what: `– ${BASELINES["no-queue"]}`, figure: baseline.figure },
  ];
}
