import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Settings } from "@jumpseat/config";
import { diagnostic, type Diagnostic } from "@jumpseat/core";
import { diagnoseSandbox } from "@jumpseat/workspace";
import { withCopilot, type EnvValues } from "./credentials.ts";

function isAtLeast(version: string, least: string): boolean {
  return version.localeCompare(least, "en", { numeric: true }) >= 0;
}

export function checkNode(version = process.versions.node): Diagnostic {
  return isAtLeast(version, "20.19")
    ? diagnostic.good(version)
    : diagnostic.failure(`${version} is too old. Install 20.19 or later.`);
}

export async function checkGit(): Promise<Diagnostic> {
  const { stdout } = await promisify(execFile)("git", ["--version"]).catch(() => ({ stdout: "" }));
  const version = /\d+(?:\.\d+)+/.exec(stdout)?.[0];
  if (!version)
    return diagnostic.failure("git is not on the PATH. Install it (`apt install git`, `brew install git`).");
  return isAtLeast(version, "2.31")
    ? diagnostic.good(version)
    : diagnostic.failure(`${version} is too old. Install git 2.31 or later.`);
}

/** Only fleets need the sandbox, so a missing one is a failure if `repos` is configured, and otherwise a warning. */
export async function checkSandbox({ sandboxed, repos }: Settings): Promise<Diagnostic> {
  if (!sandboxed)
    return diagnostic.warning(
      "JUMPSEAT_SANDBOX is off, so fleets run code as this user. Unset it unless you trust all of it.",
    );
  const failureReason = await diagnoseSandbox();
  if (!failureReason) return diagnostic.good("bubblewrap can make one");
  return diagnostic[Object.keys(repos).length > 0 ? "failure" : "warning"](failureReason);
}

export async function checkRuntime(all: EnvValues): Promise<Diagnostic> {
  const { available, detail } = await withCopilot(all, (copilot) => copilot.probe(undefined, true));
  return available
    ? diagnostic.good("it starts")
    : diagnostic.failure(`${detail}. Install Jumpseat again on this machine, with npm's optional dependencies.`);
}
