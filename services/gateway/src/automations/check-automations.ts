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
import { checkAllowedOnGitHub } from "../intake/visibility.ts";

/** Used in place of the issue that a webhook event will supply, so that a rule's command can be parsed. */
const PLACEHOLDER_ISSUE: Ref = { repo: "owner/repo", number: 1 };

const REQUIRED_VARIABLES: Record<Platform, string> = {
  slack: "SLACK_BOT_TOKEN",
  discord: "DISCORD_TOKEN",
  github: "GITHUB_TOKEN or GITHUB_APP_ID",
};

/**
 * Validates the rules and schedules in jumpseat.yml at startup. They run unattended, so an error at the time they fire
 * could go unnoticed.
 */
export function checkAutomations({ rules, schedules, slack, discord, github }: Settings): void {
  const isSetUp = { slack, discord, github: github.token ?? github.app };

  function errorsOf(path: string, { run, to }: { run: string; to: string }, subject?: Ref): string[] {
    const place: Place = placeNamed(to) ?? { platform: "github", channel: PLACEHOLDER_ISSUE.repo };
    const { platform } = place;
    const errors = isSetUp[platform]
      ? []
      : [`${path}.to is on ${platform}, which is not set up. Set ${REQUIRED_VARIABLES[platform]}.`];
    try {
      const command = parseCommand(run, COMMANDS, subject);
      checkAllowedOnGitHub(
        { key: path, requester: { id: path, kind: "operator" }, text: run, place },
        command,
        taskNamed(command.name),
      );
      return errors;
    } catch (error) {
      return [...errors, `${path}.run is wrong. ${messageOf(error)}`];
    }
  }

  const errors = [
    ...rules.flatMap((rule, index) =>
      errorsOf(`rules[${index}]`, rule, rule.on.every(hasIssue) ? PLACEHOLDER_ISSUE : undefined),
    ),
    ...schedules.flatMap((schedule, index) => errorsOf(`schedules[${index}]`, schedule)),
  ];
  if (errors.length > 0)
    throw new JumpseatError("settings", errors.map((message) => `jumpseat.yml: ${message}`).join("\n"));
}
