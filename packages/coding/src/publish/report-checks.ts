import { inlineCode, redactCommand, type TaskContext } from "@jumpseat/core";
import { reportEnvironment, type EnvironmentReport } from "../environment/describe.ts";
import { buildTargetOf, type FleetProgress } from "../progress.ts";
import type { Proof } from "../proof/types.ts";
import { unfinishedWork } from "./unfinished-work.ts";

interface ChecksReport {
  /** One sentence, in Markdown. */
  verdict: string;
  isVerified: boolean;
  environment: EnvironmentReport;
  proof?: Proof;
}

/**
 * What the checks have shown. Chat, `data` and the pull request all take it from here, so that they cannot disagree.
 * `showsVerdict` is false for a report that leaves that sentence out.
 */
export function reportChecks(
  context: Pick<TaskContext, "settings">,
  progress: FleetProgress,
  showsVerdict = true,
): ChecksReport {
  const { verdict, discovery, lint, proof } = progress;
  const { commands } = buildTargetOf(context, progress);
  const hasRun = verdict === "passed" || verdict === "inherited" || verdict === "failing";
  const options = { isLint: lint !== undefined, isVerifyQuoted: showsVerdict && hasRun };
  const environment = reportEnvironment(commands, discovery, options);
  const isUnfinished = unfinishedWork(progress).length > 0;
  const command = inlineCode(redactCommand(commands.verify ?? "verify"));
  const doubt = whyUnverified(progress, command, { isUnfinished, isPartial: environment.isPartial });
  return {
    verdict: doubt ? `⚠️ Unverified: ${doubt}` : `✅ ${command} passes.`,
    isVerified: !doubt,
    environment,
    proof: isUnfinished ? { finding: "unfinished", weakened: proof?.weakened ?? [] } : proof,
  };
}

function whyUnverified(
  { verdict, discovery, origin }: FleetProgress,
  command: string,
  { isUnfinished, isPartial }: { isUnfinished: boolean; isPartial: boolean },
): string | undefined {
  switch (verdict) {
    case "passed":
      if (isPartial) return `${command} leaves out a part of this repository. It found no failure in the rest.`;
      return isUnfinished ? `the work is unfinished. ${command} passes on the part that was pushed.` : undefined;
    case "uninstalled":
      return "dependencies changed, and `setup` fails with only the allow-list and no secrets, even on the base.";
    case "inherited":
      return `${command} fails ${origin.isPullHead ? "without this work" : "on the base"} too. Its output shows no new failure.`;
    case "failing":
      return `${command} fails on the pull request's latest commit.`;
    case "none":
    case undefined:
      return discovery?.projects.some(({ verify }) => verify)
        ? "the tests could not run here."
        : "no tests were detected, and no `verify` command is set for this repository in jumpseat.yml.";
  }
}
