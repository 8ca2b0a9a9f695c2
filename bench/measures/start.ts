import { sequentially, median, ms, timed, type ResultRow } from "../support/figures.ts";
import { BASELINES, withLoadDriver, type Bot } from "../support/load-driver.ts";

/** Each start is in a new data directory. Ready means that Redis, the runtime, the model and the chat all answer. */
async function sample(bot: Bot, options = {}): Promise<number> {
  return median(await sequentially(5, () => withLoadDriver(options, (driver) => timed(() => driver.start(bot)))));
}

export async function start(): Promise<ResultRow[]> {
  const withTarget = (what, time) => ({ what, figure: ms(time), target: "< 1,500 ms", met: time < 1500 });
  return [
    withTarget("Start to ready", await sample("jumpseat")),
    withTarget("– with Discord too", await sample("jumpseat", { discord: true })),
    { what: `– ${BASELINES["no-queue"]}`, figure: ms(await sample("no-queue")) },
  ];
}
