// What `likely` catches in a real tracker, and the ranking's speed and memory at 25,000 issues made from it.
// Usage: node --expose-gc --import tsx bench/similar.ts <file.jsonl>, in the format of `jumpseat evaluate`.
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { digestOfReport, parseReports } from "../packages/tasks/src/evaluation/reports.ts";
import { Ranking } from "../packages/tasks/src/similar/ranking/index.ts";

const [ISSUES, QUERIES] = [25_000, 200];
const THRESHOLDS = [0.3, 0.35, 0.4, 0.45, 0.5, 0.6];

const [file] = process.argv.slice(2);
if (!file || !globalThis.gc) {
  console.error("Usage: node --expose-gc --import tsx bench/similar.ts <file.jsonl>");
  process.exit(2);
}
const reports = parseReports(readFileSync(file, "utf8"), file);
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
measureScale();
calibrate();

/** Each copy gets its own variants of long words and lines, so that the vocabulary grows as in a real tracker. */
function copyOf(index) {
  const report = reports[index % reports.length];
  const mark = `q${Math.floor(index / reports.length)}`;
  const vary = (text) => text.replace(/\p{L}{8,}|\d{4,}|\S$/gmu, `$&${mark}`);
  return { ...report, number: index + 1, title: vary(report.title), body: vary(report.body) };
}

function measureScale() {
  const memory = () => {
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const timed = (work) => {
    const start = performance.now();
    work();
    return performance.now() - start;
  };
  const spread = (times) => {
    const sorted = times.toSorted((a, b) => a - b);
    const at = (rank) => `${sorted[Math.floor(rank * (sorted.length - 1))].toFixed(2)} ms`;
    return `median ${at(0.5)}, 95th percentile ${at(0.95)}, slowest ${at(1)}`;
  };

  const before = memory();
  const ranking = new Ranking();
  let stored = 0;
  const puts = Array.from({ length: ISSUES }, (_, index) => {
    const report = copyOf(index);
    let digest;
    const time = timed(() => ranking.put((digest = digestOfReport(report))));
    stored += Buffer.byteLength(JSON.stringify(digest));
    return time;
  });
  const megabytes = (memory() - before) / 1e6;
  const queries = Array.from({ length: QUERIES }, (_, index) => {
    const report = copyOf((index * ISSUES) / QUERIES);
    return timed(() => ranking.nearest(digestOfReport(report), 10));
  });
  const seconds = puts.reduce((sum, time) => sum + time) / 1000;
  console.log(`${ranking.size} issues: ${megabytes.toFixed(0)} MB in memory, ${(stored / 1e6).toFixed(0)} MB as JSON`);
  console.log(`Digest and put: ${seconds.toFixed(1)} s in all; ${spread(puts)}`);
  console.log(`Query: ${spread(queries)}`);
}

/** Replays the file in order, so that each issue is compared only with earlier ones. */
function calibrate() {
  const past = new Ranking();
  const arrivals = reports.map((report) => {
    const digest = digestOfReport(report);
    const nearest = past.nearest(digest, 10);
    past.put(digest);
    const original = nearest.find(({ number }) => report.duplicateOf.includes(number));
    return { marked: report.duplicateOf.length > 0, best: nearest[0]?.score ?? 0, original: original?.score ?? 0 };
  });
  const marked = arrivals.filter(({ marked }) => marked);
  const others = arrivals.filter(({ marked }) => !marked);
  for (const threshold of THRESHOLDS) {
    const reach = (list, key) => list.filter((arrival) => arrival[key] >= threshold).length;
    console.log(
      `From ${threshold.toFixed(2)}: ${reach(marked, "best")} of ${marked.length} duplicates flagged, ` +
        `${reach(marked, "original")} with their original; ${reach(others, "best")} of ${others.length} other issues`,
    );
  }
}
