import { sequentially, median, megabytes, times, type ResultRow } from "../support/figures.ts";
import { memoryOf } from "../support/memory.ts";
import { withLoadDriver } from "../support/load-driver.ts";

const [RUNS, STEP, PEOPLE] = [5000, 200, 32];
const STEPS_IN_A_THOUSAND = 1000 / STEP;

/** The first thousand runs fill heaps and caches, so the last thousand are compared with the second. */
export function soak(): Promise<ResultRow[]> {
  return withLoadDriver({}, async (driver) => {
    const program = await driver.start();
    const samples = await sequentially(RUNS / STEP, () => driver.load(STEP, PEOPLE).then(() => memoryOf(program)));
    const windows = [samples.slice(STEPS_IN_A_THOUSAND, 2 * STEPS_IN_A_THOUSAND), samples.slice(-STEPS_IN_A_THOUSAND)];
    const rss = (part) => windows.map((window) => median(window.map((memory) => memory[part].rss)));
    const show = (part) => rss(part).map(megabytes).join(" → ");
    const [early, late] = rss("all");
    const stored = await driver.world.inRedis(async (redis) => /used_memory:(\d+)/.exec(await redis.info("memory"))[1]);
    return [
      {
        what: "Memory under load, over 5,000 runs",
        figure: `RSS ${show("all")}, ${times(late / early)}`,
        target: "≤ 1.1 ×",
        met: late / early <= 1.1,
      },
      { what: "– Node; the runtime", figure: `${show("node")}; ${show("runtime")}` },
      {
        what: "– Redis, which keeps each run",
        figure: `${show("redis")}; ${(stored / RUNS / 1000).toFixed(1)} kB a run`,
      },
    ];
  });
}
