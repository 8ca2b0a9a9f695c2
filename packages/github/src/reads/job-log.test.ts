import { once } from "node:events";
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, it, onTestFinished } from "vitest";
import { downloadLines } from "../api/download.ts";
import { JobLog } from "./job-log.ts";

const EXIT = "##[error]Process completed with exit code 1.";
const STAMP = "2026-03-01T10:00:00.0000000Z ";
const FAILURE = ["FAIL cart.test.ts > total", "  expected 90, got 100"];

const many = (line, length = 3000) => Array.from({ length }, (_, at) => line(at));
const word = (at) => at.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit]);
const step = (command, ...output) => [`##[group]Run ${command}`, ...output.flat()];
const PASSING = many((at) => `✓ handles Error ${at}`);

function excerptOf(...lines) {
  const log = new JobLog();
  for (const line of lines.flat()) log.add(`${STAMP}${line}\r`);
  return log.excerpt();
}

it("gives a short step whole, without colours, timestamps or the other steps", () => {
  const failed = step("npm test", "\u001B[31mWrong total\u001B[0m", EXIT);
  expect(excerptOf(step("npm ci", "added 300 packages"), failed, "Post job cleanup.", "git config")).toBe(
    `[2 lines left out]\n##[group]Run npm test\nWrong total\n${EXIT}`,
  );
});

const ERRORS = many((at) => `ERROR ${word(at)} is not reachable`);
const EXPECTED = many((at) => `job ${at} FAILED as the test intended`);

it.each([
  ["at the start of a long step", step("test", FAILURE, PASSING, EXIT)],
  ["in its middle", step("test", PASSING, FAILURE, PASSING, EXIT)],
  ["at its end", step("test", PASSING, FAILURE, EXIT)],
  ["among errors that are only logged", step("test", ERRORS, FAILURE, ERRORS, EXIT)],
  ["among repeated lines that look like failures", step("test", EXPECTED, FAILURE, EXPECTED, EXIT)],
  ["before very long last lines", step("test", FAILURE, Array(50).fill("x".repeat(1500)), EXIT)],
  ["before a long step that always runs", [...step("test", FAILURE, EXIT), ...step("docker logs", ERRORS)]],
  [
    "after a step that may fail",
    [
      ...step(
        "audit",
        many((at) => `FAIL ${word(at)}`),
        EXIT,
      ),
      ...step("test", FAILURE, PASSING, EXIT),
    ],
  ],
  ["in a step before the one that fails", [...step("test || true", FAILURE, PASSING), ...step("check", EXIT)]],
  ["in a log that breaks off", step("test", PASSING, FAILURE, PASSING)],
])("finds a failure %s", (_where, lines) => {
  const excerpt = excerptOf(lines);
  expect(excerpt).toContain(FAILURE.join("\n"));
  expect(excerpt.replace(/\[[\d,]+ lines? left out\]\n/g, "").length).toBeLessThanOrEqual(6000);
});

it.each([
  "src/cart.ts(3,7): error TS2322: Type 'string' is not assignable to type 'number'.",
  "cart.c:3:7: error: expected ';'",
  "error[E0308]: mismatched types",
  "  3:7  error  'total' is never used  no-unused-vars",
  "--- FAIL: TestTotal (0.00s)",
  "panic: runtime error: index out of range",
  "E       assert 100 == 90",
  "not ok 7 - total",
  "  ● cart › total",
  "##[error]src/cart.ts: Wrong total",
])("prefers %j to errors that are only logged", (line) => {
  expect(excerptOf(step("build", ERRORS, line, ERRORS, EXIT))).toContain(line);
});

it("reads 50 MB in bounded memory, and finds the failure in its middle", async () => {
  const block = Buffer.from(
    many((at) => `${STAMP}✓ case ${at} ${"ok ".repeat(60)}\n`, 1000).join("") + `${STAMP}ERROR retrying\n`,
  );
  const half = Array(Math.ceil(20e6 / block.length)).fill(block);
  const longLine = [...Array(100).fill(Buffer.alloc(1e5, ".")), "\n"];
  const parts = ["##[group]Run npm test\n", ...half, ...longLine, `${FAILURE.join("\n")}\n`, ...half, EXIT];
  const server = createServer((_request, response) => Readable.from(parts).pipe(response));
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");

  setFlagsFromString("--expose-gc");
  const collectGarbage = runInNewContext("gc");
  const retained = () => {
    // The second collection waits for the first one's buffers to be freed.
    collectGarbage();
    collectGarbage();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const log = new JobLog();
  const samples = [];
  await downloadLines(`http://127.0.0.1:${server.address().port}`, new AbortController().signal, (line) => {
    if (samples.length === 0 || line.startsWith("....") || line === EXIT) samples.push(retained());
    log.add(line);
  });

  expect(log.excerpt()).toContain(FAILURE.join("\n"));
  expect(samples).toHaveLength(3);
  expect(Math.max(...samples) - samples[0]).toBeLessThan(8e6);
});
