import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Settings } from "@jumpseat/config";
import { finding, messageOf, type Finding } from "@jumpseat/core";
import { sandboxTrouble } from "@jumpseat/workspace";
import { connectBriefly } from "../storage.ts";
import { withCopilot, type Values } from "./credentials.ts";

function isAtLeast(version: string, least: string): boolean {
  return version.localeCompare(least, "en", { numeric: true }) >= 0;
}

export function checkNode(version = process.versions.node): Finding {
  return isAtLeast(version, "20.19")
    ? finding.good(version)
    : finding.failure(`${version} is too old. Install 20.19 or later.`);
}

export async function checkGit(): Promise<Finding> {
  const { stdout } = await promisify(execFile)("git", ["--version"]).catch(() => ({ stdout: "" }));
  const version = /\d+(?:\.\d+)+/.exec(stdout)?.[0];
  if (!version) return finding.failure("git is not on the PATH. Install it (`apt install git`, `brew install git`).");
  return isAtLeast(version, "2.31")
    ? finding.good(version)
    : finding.failure(`${version} is too old. Install git 2.31 or later.`);
}

export async function checkRedis(settings: Settings): Promise<Finding> {
  try {
    const { storage, store } = await connectBriefly(settings);
    const risks = await store.risks().finally(storage.close);
    if (risks.length > 0) return finding.warning(`At REDIS_URL: ${risks.join(" ")}`);
    return finding.good(settings.redisUrl ? "it answers at REDIS_URL" : `private, in ${settings.dataDir}`);
  } catch (error) {
    return finding.failure(messageOf(error));
  }
}

/** Only fleets need it, so its lack is a failure only for an install that has set them up. */
export async function checkSandbox({ sandboxed, repos }: Settings): Promise<Finding> {
  if (!sandboxed)
    return finding.warning(
      "JUMPSEAT_SANDBOX is off, so fleets run code as this user. Unset it unless you trust all of it.",
    );
  const trouble = await sandboxTrouble();
  if (!trouble) return finding.good("bubblewrap can make one");
  return finding[Object.keys(repos).length > 0 ? "failure" : "warning"](trouble);
}

export async function checkRuntime(all: Values): Promise<Finding> {
  const { available, detail } = await withCopilot(all, (copilot) => copilot.probe(undefined, true));
  return available
    ? finding.good("it starts")
    : finding.failure(`${detail}. Install Jumpseat again on this machine, with npm's optional dependencies.`);
}
