import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { expect, it, onTestFinished } from "vitest";
import { Runtime } from "./runtime.ts";

it("recycles its process after turnsPerProcess turns, and stops the old one when its last lease is released", async () => {
  const folder = mkdtempSync(join(tmpdir(), "jumpseat-runtime-"));
  const runtime = new Runtime({ folder, env: {}, log: pino({ level: "silent" }), turnsPerProcess: 2 });
  onTestFinished(() => runtime.close().then(() => rmSync(folder, { recursive: true })));
  const current = async () => {
    const { process, release } = await runtime.lease("query");
    release();
    return process;
  };

  (await runtime.lease("turn")).release();
  const last = await runtime.lease("turn");
  await expect.poll(async () => (await current()).home).not.toBe(last.process.home);
  expect(await last.process.isAlive()).toBe(true);

  last.release();
  await expect.poll(() => readdirSync(folder)).toEqual(["runtime-2"]);
  expect([await (await current()).isAlive(), runtime.restarts]).toEqual([true, 0]);
});
