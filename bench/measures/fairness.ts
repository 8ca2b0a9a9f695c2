import { sleep } from "@jumpseat/core";
import { API_TOKEN, apiOf } from "../../test/support/api.ts";
import { create, SHOP_COMMANDS, SHOP, trackOf } from "../../test/support/fleet.ts";
import { waitFor } from "../../test/support/program.ts";
import { concurrently, sequentially, median, ms, times, type ResultRow } from "../support/figures.ts";
import { withLoadDriver } from "../support/load-driver.ts";

const [FLOOD, FLEETS] = [200, 8];
const PLAN = "1. A in src/1/ 2. B in src/2/ 3. C in src/3/ 4. D in src/4/";
/** The number of tracks that one worker runs concurrently. */
const TRACKS = FLEETS * 4;
const TOOL_CALL_EVERY_MS = 2000;

export function fairness(): Promise<ResultRow[]> {
  return withLoadDriver(
    { config: { repos: { "acme/shop": SHOP_COMMANDS } }, env: { JUMPSEAT_API_TOKEN: API_TOKEN } },
    async (driver) => {
      const { github, model } = driver.world;
      github.commit("acme/shop", SHOP);
      await driver.start();
      await driver.load(50, 8);
      driver.delayOutsideCalls(100);
      const probe = async () => median(await sequentially(7, async () => (await driver.summarize()).finalText));
      const alone = await probe();

      let answered = 0;
      const flood = concurrently(FLOOD, () => driver.summarize({ user: "U2" }).then(() => answered++));
      const behindFlood = await probe();
      if (answered === FLOOD) throw new Error("The flood ended before the summaries behind it did.");
      await flood;

      // Each agent goes on writing files until the world is closed.
      let runningTracks = 0;
      model.script = async (request) => {
        const [track, step] = [trackOf(request), request.toolResults.length];
        if (!track) return driver.answer(request);
        if (step === 0) runningTracks++;
        await sleep(TOOL_CALL_EVERY_MS);
        return create(`src/${track}/${step}.js`);
      };
      await concurrently(FLEETS, () => apiOf(driver.world).start(`fleet ${PLAN} --yes`));
      await waitFor(() => runningTracks >= TRACKS);
      const behindFleets = await probe();

      const row = (what, time) => ({
        what: `– behind ${what}`,
        figure: `${ms(time)}, ${times(time / alone)}`,
        target: "≤ 2 ×",
        met: time <= 2 * alone,
      });
      return [
        { what: "One person's whole summary, alone", figure: ms(alone) },
        row(`another's ${FLOOD} requests`, behindFlood),
        row(`${FLEETS} fleets with ${TRACKS} tracks at work`, behindFleets),
      ];
    },
  );
}
