import { sleep } from "@jumpseat/core";
import { API_TOKEN, apiOf } from "../../test/support/api.ts";
import { create, RECIPE, SHOP, trackOf } from "../../test/support/fleet.ts";
import { waitFor } from "../../test/support/program.ts";
import { atOnce, inTurn, median, ms, times, type Row } from "../support/figures.ts";
import { withRig } from "../support/rig.ts";

const [FLOOD, FLEETS] = [200, 8];
const PLAN = "1. A in src/1/ 2. B in src/2/ 3. C in src/3/ 4. D in src/4/";
/** As many as one worker runs at once. */
const TRACKS = FLEETS * 4;
const TOOL_CALL_EVERY_MS = 2000;

export function fairness(): Promise<Row[]> {
  return withRig(
    { config: { repos: { "acme/shop": RECIPE } }, env: { JUMPSEAT_API_TOKEN: API_TOKEN } },
    async (rig) => {
      const { github, model } = rig.world;
      github.commit("acme/shop", SHOP);
      await rig.start();
      await rig.load(50, 8);
      rig.delayOutsideCalls(100);
      const probe = async () => median(await inTurn(7, async () => (await rig.summarize()).finalText));
      const alone = await probe();

      let answered = 0;
      const flood = atOnce(FLOOD, () => rig.summarize({ user: "U2" }).then(() => answered++));
      const behindFlood = await probe();
      if (answered === FLOOD) throw new Error("The flood ended before the summaries behind it did.");
      await flood;

      // Each agent goes on writing files until the world is closed.
      let tracksAtWork = 0;
      model.script = async (request) => {
        const [track, step] = [trackOf(request), request.toolResults.length];
        if (!track) return rig.answer(request);
        if (step === 0) tracksAtWork++;
        await sleep(TOOL_CALL_EVERY_MS);
        return create(`src/${track}/${step}.js`);
      };
      await atOnce(FLEETS, () => apiOf(rig.world).start(`fleet ${PLAN} --yes`));
      await waitFor(() => tracksAtWork >= TRACKS);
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
