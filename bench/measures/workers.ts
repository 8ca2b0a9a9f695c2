import { sleep } from "@jumpseat/core";
import { atOnce, times, type Row } from "../support/figures.ts";
import { withRig } from "../support/rig.ts";

/** Few places and a slow model, so that the places are the limit and not this machine's processors. */
const [PLACES, MODEL_MS] = [4, 5000];
const WAVES = 3;

export function workers(): Promise<Row[]> {
  return withRig({ sharedRedis: true, env: { JUMPSEAT_CONCURRENCY: String(PLACES) } }, async (rig) => {
    const { world } = rig;
    world.model.script = (request) => sleep(MODEL_MS).then(() => rig.answer(request));
    await world.start("gateway");

    const rates = [];
    for (const count of [1, 2, 4]) {
      await atOnce(count + 1 - world.programs.length, () => world.start("worker"));
      const places = count * PLACES;
      await rig.load(places, places);
      rates.push(await rig.load(WAVES * places, WAVES * places));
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
