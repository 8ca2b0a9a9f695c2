import { waitFor } from "../../test/support/program.ts";
import { startThread } from "../../test/support/threads.ts";
import { inTurn, median, ms, timed, type Row } from "../support/figures.ts";
import { withRig } from "../support/rig.ts";

const RUNS = 10;
const TARGET_MS = 2000;

/** The gateway and the worker are two processes, so the press travels through Redis. */
export function stop(): Promise<Row[]> {
  return withRig({ sharedRedis: true }, async (rig) => {
    const { world } = rig;
    await Promise.all([world.start("gateway"), world.start("worker")]);
    rig.delayOutsideCalls(100);
    world.model.script = () => ({ text: "Thinking", then: "hang" });

    const waits = await inTurn(RUNS, async (index) => {
      const thread = await startThread(world, "think for ever");
      await waitFor(() => thread.texts().join().includes("Thinking") && thread.liveButtons().includes("Stop"));
      return timed(async () => {
        await thread.press("Stop");
        await waitFor(() => world.model.requests[index].state === "aborted");
      });
    });
    const longest = Math.max(...waits);
    const figure = `median ${ms(median(waits))}; longest ${ms(longest)}`;
    return [
      { what: "From Stop to the end of the model request", figure, target: "< 2,000 ms", met: longest < TARGET_MS },
    ];
  });
}
