/** Summaries need only read access. Comments, triage and fleets need write access. */
export const PERMISSIONS = { metadata: "read", contents: "write", issues: "write", pull_requests: "write" };

/** Needed only to report, fix and watch failed checks. An App or a token without them can do everything else. */
export const CI_PERMISSIONS = { checks: "read", statuses: "read", actions: "read" };

/** The webhook events that carry `/copilot` commands. */
export const COMMAND_EVENTS = ["issue_comment", "pull_request_review", "pull_request_review_comment"];
/** With the events above, these wake a watch before its next poll. */
export const WATCH_EVENTS = ["pull_request", "check_run", "status", "push"];
/** `issues` is for rules, and tells of deleted and transferred issues. */
const EVENTS = ["issues", ...COMMAND_EVENTS, ...WATCH_EVENTS];

/** GitHub requires a homepage URL for every App, but never requests it. */
const PLACEHOLDER_HOMEPAGE = "https://github.com";

interface GitHubAppManifest {
  name: string;
  url: string;
  public: boolean;
  default_permissions: Record<string, string>;
  hook_attributes?: { url: string };
  default_events?: string[];
}

/**
 * Builds the GitHub App manifest, with a webhook only if `publicUrl` is given. The `members` permission is needed for
 * `access.githubOrgs`.
 */
export function githubManifest(publicUrl?: string): GitHubAppManifest {
  return {
    name: "Jumpseat",
    url: publicUrl ?? PLACEHOLDER_HOMEPAGE,
    public: false,
    default_permissions: { ...PERMISSIONS, ...CI_PERMISSIONS, members: "read" },
    ...(publicUrl && { hook_attributes: { url: `${publicUrl}/webhooks/github` }, default_events: EVENTS }),
  };
}

/** Returns the URL of GitHub's form for creating an App, prefilled from the manifest. */
export function newAppUrl(serverUrl: string, publicUrl?: string): string {
  const {
    name,
    url,
    default_permissions,
    hook_attributes: hook,
    default_events: events = [],
  } = githubManifest(publicUrl);
  const query = new URLSearchParams({
    name,
    url,
    public: "false",
    ...default_permissions,
    webhook_active: String(!!hook),
  });
  if (hook) query.set("webhook_url", hook.url);
  for (const event of events) query.append("events[]", event);
  return `${serverUrl}/settings/apps/new?${query.toString()}`;
}

/** Returns the URL of GitHub's form for creating a fine-grained token, prefilled for the given use. */
export function newTokenUrl(serverUrl: string, use: "service" | "copilot"): string {
  // A fine-grained token cannot be given the Checks permission.
  const { statuses, actions } = CI_PERMISSIONS;
  const fields =
    use === "service" ? { name: "Jumpseat", ...PERMISSIONS, statuses, actions } : { name: "Jumpseat Copilot" };
  return `${serverUrl}/settings/personal-access-tokens/new?${new URLSearchParams(fields).toString()}`;
}
