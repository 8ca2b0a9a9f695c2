import { waitFor } from "./program.ts";

export const API_TOKEN = "stand-in-api-token";

/** A client of the HTTP API of the world's first program. */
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
  const settled = (id) =>
    waitFor(async () => {
      const run = await read(id);
      return !["queued", "running"].includes(run.status) && run;
    });
  return {
    raw,
    post,
    read,
    start,
    settled,
    run: async (command, others) => settled((await start(command, others)).id),
  };
}
