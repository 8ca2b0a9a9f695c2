import { proxyVariables } from "@jumpseat/core";
import { startProxy } from "@jumpseat/fakes";

/**
 * The proxy that refuses whatever a test or benchmark sends beyond loopback. The Copilot runtime and git inherit its
 * variables from this process, and `Program` passes them on. A test that expects a refusal takes it out of `refused`.
 */
export const refusingProxy = await startProxy();

for (const name of Object.keys(proxyVariables(process.env))) delete process.env[name];
Object.assign(process.env, refusingProxy.env());

/** Throws if anything has tried to leave loopback since the last call. */
export function assertStayedOnLoopback() {
  const targets = new Set(refusingProxy.refused.splice(0));
  if (targets.size > 0) throw new Error(`Something tried to leave loopback, for ${[...targets].join(", ")}.`);
}
