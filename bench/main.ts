// The time from a slash command to the first text in Slack, with a fixed delay on every outside call.
import { cpus } from "node:os";
import { World } from "../test/support/world.ts";

const DELAY_MS = 100;
const FLOOR_MS = 3 * DELAY_MS;
const [WARM_UP, RUNS] = [5, 30];

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const access of ["provider", "seat"]) {
  const world = await World.create({ access });
  try {
    await world.start();
    for (const standIn of [world.slack, world.github, world.model]) standIn.delayMs = DELAY_MS;
    const times = [];
    for (let number = 1; number <= WARM_UP + RUNS; number++) {
      world.github.addIssue("acme/shop", { number, title: `Issue ${number}`, body: "It fails." });
      const sentAt = performance.now();
      const [reply] = await world.command(`summarize #${number}`);
      times.push(reply.versions[0].at - sentAt);
    }
    const sorted = times.slice(WARM_UP).sort((a, b) => a - b);
    const [median, p90] = [0.5, 0.9].map((rank) => sorted[Math.floor(rank * RUNS)]);
    const show = (ms) => `${ms.toFixed(0)} ms (${(ms / FLOOR_MS).toFixed(2)} × the floor)`;
    console.log(`First text, ${access}: median ${show(median)}, 90th percentile ${show(p90)}`);
  } finally {
    await world.close();
  }
}
