import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Copilot } from "@jumpseat/copilot";
import { pino } from "pino";

const log = pino({ level: "silent" });

/** The real runtime, with these variables and a folder of its own. `agent` has no limit that a test would reach. */
export function startCopilot(env: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), "jumpseat-copilot-"));
  const copilot = new Copilot({ folder, env, log });
  return {
    folder,
    models: (credential) => copilot.models(credential),
    agent: (options) =>
      copilot.agent({
        preferences: {},
        mcpServers: {},
        budget: { left: async () => Infinity, spend() {} },
        limits: { stallMs: 30_000, turnMs: 30_000 },
        emit() {},
        signal: new AbortController().signal,
        log,
        ...options,
      }),
    close: () => copilot.close().then(() => rmSync(folder, { recursive: true })),
  };
}

/** The variables that send a seat's requests to the fake model. */
export function seatUrls(model) {
  const { COPILOT_API_URL, COPILOT_DEBUG_GITHUB_API_URL } = model.env("seat");
  return { COPILOT_API_URL, COPILOT_DEBUG_GITHUB_API_URL };
}
