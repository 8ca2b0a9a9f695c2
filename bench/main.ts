// Usage: npm run bench -- [--write] [name…]. With --write, the figures also go into docs/performance.md.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { burst } from "./measures/burst.ts";
import { fairness } from "./measures/fairness.ts";
import { firstText } from "./measures/first-text.ts";
import { growth } from "./measures/growth.ts";
import { idle } from "./measures/idle.ts";
import { soak } from "./measures/soak.ts";
import { start } from "./measures/start.ts";
import { stop } from "./measures/stop.ts";
import { streams } from "./measures/streams.ts";
import { throughput } from "./measures/throughput.ts";
import { watches } from "./measures/watches.ts";
import { workers } from "./measures/workers.ts";
import type { ResultRow } from "./support/figures.ts";
import { BASELINES, BUILD } from "./support/load-driver.ts";
import { linesOf, table, writePage } from "./support/table.ts";

const MEASURES = {
  "first-text": firstText,
  throughput,
  burst,
  streams,
  fairness,
  workers,
  idle,
  soak,
  start,
  stop,
  growth,
  watches,
};
/** These take minutes and have no latency target, so they run concurrently, after the others. */
const LONG = ["streams", "soak"];

const { values, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });
const known = Object.keys(MEASURES);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no measure "${unknown}". Choose from: ${known.join(", ")}.`);
  process.exit(2);
}
const chosen = known.filter((name) => positionals.length === 0 || positionals.includes(name));

process.on("exit", () => rmSync(BUILD, { recursive: true, force: true }));
if (!process.env.JUMPSEAT_PROGRAM) execFileSync(process.execPath, ["scripts/build.js", BUILD], { stdio: "inherit" });
process.env.JUMPSEAT_PROGRAM ??= resolve(BUILD, "jumpseat.js");
await build({
  entryPoints: Object.keys(BASELINES).map((name) => `bench/baselines/${name}.ts`),
  outdir: BUILD,
  bundle: true,
  format: "esm",
  platform: "node",
  external: ["@github/*", "@octokit/*", "@slack/*"],
});

const results: Record<string, ResultRow[]> = {};
async function measure(name: string): Promise<void> {
  const began = performance.now();
  results[name] = await MEASURES[name]().catch((error) => {
    console.error(error);
    return [{ what: "Could not be measured", figure: error.message.split("\n")[0], met: false }];
  });
  console.error(`${name} took ${((performance.now() - began) / 1000).toFixed(0)} s`);
}
for (const name of chosen.filter((name) => !LONG.includes(name))) await measure(name);
await Promise.all(chosen.filter((name) => LONG.includes(name)).map(measure));

const lines = Object.fromEntries(chosen.map((name) => [name, linesOf(name, results[name])]));
console.log(`\n${await table(lines)}`);
if (values.write) await writePage(known, lines);
process.exit(chosen.some((name) => results[name].some(({ met }) => met === false)) ? 1 : 0);
