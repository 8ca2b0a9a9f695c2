/** Between two passes, the operator may change the commands or add a toolchain, and a person may push to the branch. */

import { hasCode, sha256 } from "@jumpseat/core";
import type { BuildTarget, Verdict } from "../types.ts";
import { verifyBase, type CheckPorts } from "./verify.ts";

interface Checked {
  verdict?: Verdict;
  verifiedWith?: string;
}

/** Identifies the `verify` command without storing it, because it may hold a credential. */
export const verifyDigest = ({ commands }: BuildTarget): string => sha256(commands.verify ?? "");

/** Whether a stored verdict is that of today's command. One that was stored without its digest is taken to be. */
export function isCurrent({ verdict, verifiedWith }: Checked, buildTarget: BuildTarget): boolean {
  return verdict !== undefined && (verifiedWith === undefined || verifiedWith === verifyDigest(buildTarget));
}

/** The verdict for a pull request's latest commit, when there is nothing to add to it. */
export async function verifyPushed(context: CheckPorts, buildTarget: BuildTarget): Promise<Verdict> {
  const command = buildTarget.commands.verify;
  if (!command) return "none";
  try {
    return (await verifyBase(context, buildTarget, command)).exitCode === 0 ? "passed" : "failing";
  } catch (error) {
    if (hasCode(error, "settings")) return "uninstalled";
    throw error;
  }
}
