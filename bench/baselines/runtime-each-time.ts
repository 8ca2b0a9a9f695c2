import { mkdtemp, rm } from "node:fs/promises";
import { resolve } from "node:path";
import { openSession, serve, startRuntime } from "./bot.ts";

await serve(async (work) => {
  const home = await mkdtemp(resolve("runtime-"));
  const runtime = await startRuntime(home);
  try {
    await work(await openSession(runtime));
  } finally {
    await runtime.stop();
    await rm(home, { recursive: true, force: true, maxRetries: 3 });
  }
});
