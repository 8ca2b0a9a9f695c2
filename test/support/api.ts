import { setTimeout as sleep } from "node:timers/promises";
import { waitFor } from "./program.ts";

export const API_TOKEN = "stand-in-api-token";

/** An HTTP API client for the first program that the world started. */
export function apiOf(world) {
  const raw = (path, { headers = {}, ...init } = {}) =>
    fetch(`${world.programs[0].url}/api${path}`, {
      ...init,
      headers: { authorization: `Bearer ${API_TOKEN}`, ...headers },
    });
  const post = (path, body, headers = {}) =>
    raw(path, {
      method: "POST",
      body: JSON.stringify(body),
      headers: { "content-type": "application/json", ...headers },
    });
  const read = async (id) => (await raw(`/runs/${id}`)).json();
  const start = async (command, others = {}) => (await post("/runs", { command, ...others })).json();
  /** Polls less often the longer the run takes, because each poll costs the program CPU time that the run needs. */
  const settled = (id) => {
    const began = Date.now();
    return waitFor(async () => {
      const run = await read(id);
      if (!["queued", "running"].includes(run.status)) return run;
      await sleep(Math.min((Date.now() - began) / 10, 250));
    });
  };
  return {
    raw,
    post,
    read,
    start,
    settled,
    run: async (command, others) => settled((await start(command, others)).id),
  };
}
