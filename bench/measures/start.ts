import { inTurn, median, ms, timed, type Row } from "../support/figures.ts";
import { BASELINES, withRig, type Bot } from "../support/rig.ts";

/** Each start is in a new data directory. Ready means that Redis, the runtime, the model and the chat all answer. */
async function sample(bot: Bot, options = {}): Promise<number> {
  return median(await inTurn(5, () => withRig(options, (rig) => timed(() => rig.start(bot)))));
}

export async function start(): Promise<Row[]> {
  const judged = (what, time) => ({ what, figure: ms(time), target: "< 1,500 ms", met: time < 1500 });
  return [
    judged("Start to ready", await sample("jumpseat")),
    judged("– with Discord too", await sample("jumpseat", { discord: true })),
    { what: `– ${BASELINES["no-queue"]}`, figure: ms(await sample("no-queue")) },
  ];
}
