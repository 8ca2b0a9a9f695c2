import { sleep } from "@jumpseat/core";
import { concurrently, times, type ResultRow } from "../support/figures.ts";
import { withLoadDriver } from "../support/load-driver.ts";

/** Low concurrency and a slow model, so that worker concurrency is the bottleneck and not the CPU. */
const [PLACES, MODEL_MS] = [4, 5000];
const WAVES = 3;

export function workers(): Promise<ResultRow[]> {
  return withLoadDriver({ sharedRedis: true, env: { JUMPSEAT_CONCURRENCY: String(PLACES) } }, async (driver) => {
    const { world } = driver;
    world.model.script = (request) => sleep(MODEL_MS).then(() => driver.answer(request));
    await world.start("gateway");

    const rates = [];
    for (const count of [1, 2, 4]) {
      await concurrently(count + 1 - world.programs.length, () => world.start("worker"));
      const capacity = count * PLACES;
      await driver.load(capacity, capacity);
      rates.push(await driver.load(WAVES * capacity, WAVES * capacity));
    }
    const [one, two, four] = rates;
    return [
      {
        what: "1, 2 and 4 workers, with a slow model",
        figure: `${one.toFixed(2)} a second, ${times(two / one)}, ${times(four / one)}`,
        target: "≥ 0.9 of linear",
        met: two / one >= 0.9 * 2 && four / one >= 0.9 * 4,
      },
    ];
  });
}
