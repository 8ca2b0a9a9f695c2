import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { refusingProxy } from "./loopback.ts";

const MODULES = resolve("test/copilot-cli/node_modules");

/** A person's computer, with the real Copilot CLI set to use the fake model and no network. */
export function copilotCli({ folder, model }) {
  if (!existsSync(MODULES)) throw new Error("The Copilot CLI is not installed. Run `scripts/setup`.");
  const home = join(folder, "laptop");
  const cwd = join(home, "work");
  mkdirSync(cwd, { recursive: true });
  const env = {
    ...refusingProxy.env(),
    PATH: [join(MODULES, ".bin"), dirname(process.execPath), process.env.PATH].join(delimiter),
    HOME: home,
    // The CLI unpacks 200 MB on its first start, which later runs of the tests can reuse.
    XDG_CACHE_HOME: join(MODULES, ".cache"),
    COPILOT_AUTO_UPDATE: "false",
    COPILOT_OFFLINE: "true",
    COPILOT_PROVIDER_BASE_URL: `${model.url}/v1`,
    COPILOT_PROVIDER_API_KEY: model.providerKey,
    COPILOT_MODEL: "stand-in",
  };
  return {
    cwd,
    /** Runs shell commands in the working folder, and returns their output. */
    shell: async (lines: string) => (await promisify(execFile)("sh", ["-ec", lines], { cwd, env })).stdout,
    events: (id: string) => readFileSync(join(home, ".copilot/session-state", id, "events.jsonl")),
  };
}
