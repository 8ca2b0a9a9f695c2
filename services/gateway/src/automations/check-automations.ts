import { hasIssue, type Settings } from "@jumpseat/config";
import {
  JumpseatError,
  messageOf,
  parseCommand,
  placeNamed,
  type Place,
  type Platform,
  type Ref,
} from "@jumpseat/core";
import { COMMANDS, taskNamed } from "@jumpseat/tasks";
import { checkPlace } from "../intake/limits.ts";

const PLACEHOLDER_ISSUE: Ref = { repo: "owner/repo", number: 1 };

const REQUIRED_VARIABLES: Record<Platform, string> = {
  slack: "SLACK_BOT_TOKEN",
  discord: "DISCORD_TOKEN",
  github: "GITHUB_TOKEN or GITHUB_APP_ID",
};

/** Nobody watches when a rule or a schedule fires, so one that could never run is refused at the start. */
export function checkAutomations({ rules, schedules, slack, discord, github }: Settings): void {
  const isSetUp = { slack, discord, github: github.token ?? github.app };

  function faultsOf(path: string, { run, to }: { run: string; to: string }, subject?: Ref): string[] {
    const place: Place = placeNamed(to) ?? { platform: "github", channel: PLACEHOLDER_ISSUE.repo };
    const { platform } = place;
    const faults = isSetUp[platform]
      ? []
      : [`${path}.to is on ${platform}, which is not set up. Set ${REQUIRED_VARIABLES[platform]}.`];
    try {
      const command = parseCommand(run, COMMANDS, subject);
      checkPlace(
        { key: path, requester: { id: path, kind: "operator" }, text: run, place },
        command,
        taskNamed(command.name),
      );
      return faults;
    } catch (error) {
      return [...faults, `${path}.run is wrong. ${messageOf(error)}`];
    }
  }

  const faults = [
    ...rules.flatMap((rule, at) =>
      faultsOf(`rules[${at}]`, rule, rule.on.every(hasIssue) ? PLACEHOLDER_ISSUE : undefined),
    ),
    ...schedules.flatMap((schedule, at) => faultsOf(`schedules[${at}]`, schedule)),
  ];
  if (faults.length > 0)
    throw new JumpseatError("settings", faults.map((fault) => `jumpseat.yml: ${fault}`).join("\n"));
}
