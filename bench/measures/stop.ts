import { waitFor } from "../../test/support/program.ts";
import { startThread } from "../../test/support/threads.ts";
import { sequentially, median, ms, timed, type ResultRow } from "../support/figures.ts";
import { withLoadDriver } from "../support/load-driver.ts";

const RUNS = 10;
const TARGET_MS = 2000;

/** The gateway and the worker are two processes, so the press travels through Redis. */
export function stop(): Promise<ResultRow[]> {
  return withLoadDriver({ sharedRedis: true }, async (driver) => {
    const { world } = driver;
    await Promise.all([world.start("gateway"), world.start("worker")]);
    driver.delayOutsideCalls(100);
    world.model.script = () => ({ text: "Thinking", then: "hang" });

    const waits = await sequentially(RUNS, async (index) => {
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
