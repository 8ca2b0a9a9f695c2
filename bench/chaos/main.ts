// Usage: npm run chaos -- [--seed n] [--requests n] [--mix name] [--strikes n] [--only pattern] [--no-fencing]
// [--wait seconds] [--log file]. `--mix` selects the kinds of request, and `--wait` limits each wait for answers.
// `--strikes` is the number of disruptions, and `--only` selects them by name.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { median } from "../support/figures.ts";
import { isFault } from "./check-answer.ts";
import { seeded } from "./random.ts";
import { REQUEST_MIXES } from "./requests.ts";
import { runChaos } from "./run-chaos.ts";
import { DISRUPTION_MIX } from "./disruptions.ts";

const RECOVERY_MS = 15_000;
const FENCE = "return current == attempt and phase == ACTIVE";

const text = (otherwise) => ({ type: "string", default: otherwise }) as const;
const { values } = parseArgs({
  options: {
    seed: text("1"),
    requests: text("1000"),
    mix: text("all"),
    strikes: text("50"),
    wait: text(""),
    only: text(""),
    log: text(""),
    "no-fencing": { type: "boolean" },
  },
});
values.wait ||= values["no-fencing"] ? "30" : "240";
const [seed, requests, count, wait] = ["seed", "requests", "strikes", "wait"].map((name) => {
  if (/^[1-9]\d{0,5}$/.test(values[name])) return Number(values[name]);
  throw new Error(`--${name} must be a whole number from 1 up.`);
});
if (!Object.hasOwn(REQUEST_MIXES, values.mix))
  throw new Error(`--mix must be one of: ${Object.keys(REQUEST_MIXES).join(", ")}.`);
const pool = DISRUPTION_MIX.filter((name) => new RegExp(values.only).test(name));
if (pool.length === 0)
  throw new Error(`No disruption matches --only. They are: ${[...new Set(DISRUPTION_MIX)].join("; ")}.`);

const build = resolve(".build", `chaos-${process.pid}`);
process.on("exit", () => rmSync(build, { recursive: true, force: true }));
execFileSync(process.execPath, ["scripts/build.js", build], { stdio: "inherit" });
process.env.JUMPSEAT_PROGRAM = join(build, "jumpseat.js");
// The product cannot turn fencing off, so the check is patched out of this run's private build.
if (values["no-fencing"]) {
  const file = join(build, "lua", "run-helpers.lua");
  const source = readFileSync(file, "utf8");
  if (!source.includes(FENCE)) throw new Error(`The fencing check is no longer in ${file}. Update FENCE.`);
  writeFileSync(file, source.replace(FENCE, "return true"));
}

const found = await runChaos({
  seed,
  requests,
  mix: REQUEST_MIXES[values.mix],
  disruptions: seeded(seed).sampleEvenly(pool, count),
  timeoutMs: wait * 1000,
  onDisruption: (name, index) => console.error(`${index + 1}/${count} ${name}`),
});
if (values.log) {
  const outcomes = found.requests.map(({ number, kind, verdict, messages }) => ({
    number,
    kind,
    verdict,
    texts: messages.map(({ text }) => text),
  }));
  writeFileSync(values.log, [...found.logs, ...outcomes].map((entry) => `${JSON.stringify(entry)}\n`).join(""));
}

const tally = {};
for (const { kind, verdict } of found.requests) (tally[kind] ??= {})[verdict] = (tally[kind][verdict] ?? 0) + 1;
console.table(tally);
console.log(`${found.requests.reduce((sum, { writes = 0 }) => sum + writes, 0)} writes to GitHub`);
const installs = found.requests.flatMap(({ environment }) => environment?.install ?? []);
if (installs.length > 0) console.log(`${installs.length} pushed changes used ${new Set(installs).size} runs of setup`);
for (const disruption of new Set(found.recoveries.map((each) => each.disruption))) {
  const times = found.recoveries.filter((each) => each.disruption === disruption).map(({ ms }) => ms / 1000);
  const [usual, worst] = [median(times), Math.max(...times)].map((seconds) => seconds.toFixed(1));
  console.log(`${disruption}: ${times.length} runs moved again, half within ${usual} s and all within ${worst} s`);
}

const faults = [
  ...found.requests
    .filter(({ verdict }) => isFault(verdict))
    .map(({ number, kind, verdict, messages }) => {
      const shown = messages.map(({ text, footer }) => `${text.slice(0, 60)} … ${text.slice(-120)} (${footer})`);
      return `#${number}, ${kind}: ${verdict} ${JSON.stringify(shown)}`;
    }),
  ...found.recoveries
    .filter(({ ms, isComplete }) => ms > RECOVERY_MS || !isComplete)
    .map(
      ({ number, disruption, ms, isComplete }) =>
        `#${number}, after "${disruption}": ${ms.toFixed(0)} ms, whole: ${isComplete}`,
    ),
  ...found.leaks.map((what) => `Left behind: ${what}`),
];
console.log([...faults, `Seed ${seed}: ${faults.length} faults.`].join("\n"));
process.exit(faults.length > 0 ? 1 : 0);
