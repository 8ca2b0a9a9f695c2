import { sleep } from "@jumpseat/core";
import { megabytes, type ResultRow } from "../support/figures.ts";
import { memoryOf } from "../support/memory.ts";
import { BASELINES, withLoadDriver, type Bot } from "../support/load-driver.ts";

const SETTLE_MS = 3000;

/** Measures after one summary, because the Copilot runtime loads much of its code during its first turn. */
function sample(bot: Bot, options = {}) {
  return withLoadDriver(options, async (driver) => {
    const program = await driver.start(bot);
    await driver.summarize();
    await sleep(SETTLE_MS);
    return memoryOf(program);
  });
}

export async function idle(): Promise<ResultRow[]> {
  const slack = await sample("jumpseat");
  const both = await sample("jumpseat", { discord: true });
  const baseline = await sample("no-queue");
  const show = ({ all }) => `RSS ${megabytes(all.rss)}; PSS ${megabytes(all.pss)}`;
  const withTarget = (what, memory) => ({
    what,
    figure: show(memory),
    target: "RSS < 350 MB",
    met: memory.all.rss < 350e6,
  });
  const parts = [slack.node, slack.runtime, slack.redis].map(({ rss }) => megabytes(rss));
  return [
    withTarget("Memory of all processes, idle", slack),
    { what: "– RSS of Node, the runtime and Redis", figure: parts.join(", ") },
    withTarget("– with Discord too", both),
    { what: `– ${BASELINES["no-queue"]}`, figure: show(baseline) },
  ];
}
