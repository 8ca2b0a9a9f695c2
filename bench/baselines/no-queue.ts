import { mkdtemp } from "node:fs/promises";
import { resolve } from "node:path";
import { openSession, serve, startRuntime } from "./bot.ts";

const runtime = await startRuntime(await mkdtemp(resolve("runtime-")));

await serve(async (work) => {
  const session = await openSession(runtime);
  try {
    await work(session);
  } finally {
    await session.disconnect();
    await runtime.deleteSession(session.sessionId);
  }
});
