import type { Settings } from "@jumpseat/config";
import { Copilot } from "@jumpseat/copilot";
import { SECOND, type Agent, type Log } from "@jumpseat/core";
import { createScratchFolder } from "./scratch-folder.ts";
import { serviceCredential } from "./context/identity.ts";

/**
 * Calls `work` with an agent that uses the install's own model credential, outside any run. It does not use Redis, so
 * no budget applies. Returns undefined, without calling `work`, if the install has no such credential.
 */
export async function withServiceAgent<T>(
  settings: Settings,
  { log, signal }: { log: Log; signal: AbortSignal },
  work: (agent: Agent) => Promise<T>,
): Promise<T | undefined> {
  const credential = serviceCredential(settings);
  if (!credential) return undefined;
  const { limits } = settings;
  const folder = await createScratchFolder(settings.dataDir);
  const copilot = new Copilot({ folder: folder.path, env: settings.copilot.runtimeEnv, log });
  try {
    return await work(
      copilot.agent({
        credential: () => Promise.resolve(credential),
        onSeatRefused: () => Promise.resolve(),
        preferences: { model: settings.copilot.model },
        mcpServers: {},
        budget: { left: () => Promise.resolve(Infinity), spend: () => undefined },
        limits: { stallMs: limits.stallSeconds * SECOND, turnMs: limits.turnSeconds * SECOND },
        emit: () => undefined,
        signal,
        log,
      }),
    );
  } finally {
    await copilot.close().finally(folder.remove);
  }
}
