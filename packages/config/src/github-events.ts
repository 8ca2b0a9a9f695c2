import { closest } from "@jumpseat/core";

const words = (text: string): string[] => text.trim().split(/\s+/);

const ON_AN_ISSUE =
  "assigned closed demilestoned edited labeled locked milestoned opened reopened unassigned unlabeled unlocked";
const ON_A_COMMENT = "created deleted edited";

/** The events that are about an issue or a pull request, with their actions. */
const ISSUE_EVENTS: Record<string, string> = {
  issues: `${ON_AN_ISSUE} deleted pinned transferred typed unpinned untyped`,
  issue_comment: ON_A_COMMENT,
  pull_request: `${ON_AN_ISSUE} auto_merge_disabled auto_merge_enabled converted_to_draft dequeued enqueued
    ready_for_review review_request_removed review_requested synchronize`,
  pull_request_review: "dismissed edited submitted",
  pull_request_review_comment: ON_A_COMMENT,
  pull_request_review_thread: "resolved unresolved",
};

/** The valid actions of each event. For an event that is not listed here, any action is accepted. */
const ACTIONS: Partial<Record<string, string>> = {
  ...ISSUE_EVENTS,
  push: "",
  release: "created deleted edited prereleased published released unpublished",
  workflow_run: "completed in_progress requested",
};

const EVENTS = [
  ...Object.keys(ACTIONS),
  ...words(`branch_protection_configuration branch_protection_rule check_run check_suite code_scanning_alert
    commit_comment create custom_property custom_property_values delete dependabot_alert deploy_key deployment
    deployment_protection_rule deployment_review deployment_status discussion discussion_comment fork
    github_app_authorization gollum installation installation_repositories installation_target issue_dependencies label
    marketplace_purchase member membership merge_group meta milestone org_block organization package page_build ping
    project project_card project_column projects_v2 projects_v2_item public registry_package repository
    repository_advisory repository_dispatch repository_import repository_ruleset repository_vulnerability_alert
    secret_scanning_alert security_advisory security_and_analysis sponsorship star status sub_issues team team_add watch
    workflow_dispatch workflow_job`),
];

/** Whether a rule's trigger (`event` or `event.action`) is about an issue or a pull request. */
export function hasIssue(on: string): boolean {
  return Object.hasOwn(ISSUE_EVENTS, on.replace(/\..*/, ""));
}

/**
 * Validates a rule's trigger (`event` or `event.action`). Returns a message to follow the setting's name, if invalid.
 */
export function eventProblem(on: string): string | undefined {
  const [event = "", action] = on.split(/\.(.*)/);
  if (!EVENTS.includes(event)) {
    const meant = closest(event, EVENTS);
    const hint = meant ? `Did you mean ${on.replace(event, meant)}?` : "Write one such as issues.opened or push.";
    return `names ${on}, which is not an event of GitHub's. ${hint}`;
  }
  const listed = ACTIONS[event];
  if (action === undefined || listed === undefined) return undefined;
  if (listed === "") return `names ${on}, but ${event} has no actions. Write ${event}.`;
  const actions = words(listed).sort();
  if (actions.includes(action)) return undefined;
  const meant = closest(action, actions) ?? actions.find((each) => action !== "" && each.startsWith(action));
  const hint = meant ? `Did you mean ${event}.${meant}?` : `Its actions are ${actions.join(", ")}.`;
  return `names ${on}, which is not an action of ${event}. ${hint}`;
}
