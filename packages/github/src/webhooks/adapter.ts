import {
  formatRef,
  SECOND,
  withTimeout,
  type Adapter,
  type RequestService,
  type Log,
  type Ref,
  type KeyValueStore,
  type WatchEvent,
} from "@jumpseat/core";
import { commentSurfaces, type AuditRecorder } from "../comments/index.ts";
import { escapeMentions } from "../comments/text.ts";
import type { ServiceSettings } from "../access/service-identity.ts";
import { commandIn, type CommentCommand } from "./command.ts";
import { pullActivityIn } from "./pull-activity.ts";
import { removedIssueIn } from "./removed-issues.ts";
import type { WebhookEvent } from "./event.ts";
import { githubWebhookRoute, type WebhookResult } from "./route.ts";
import { AccountLookup } from "./account-lookup.ts";
import { matches, ruleRequest, type WebhookRule } from "./rules.ts";

const IGNORED_OWN_EVENT: WebhookResult = {
  outcome: "ignored",
  message: "Jumpseat's own account did this, so no rule applies.",
};

/** Who is told of the events that start no run. */
interface WebhookListeners {
  onIssueRemoved: (issue: Ref) => Promise<void>;
  onPullActivity: (activity: WatchEvent) => Promise<unknown>;
}

/**
 * Creates the adapter that turns GitHub webhooks into requests, from `/copilot` comments and from the configured rules.
 */
export function webhookAdapter(
  secret: string,
  { github, rules }: { github: ServiceSettings; rules: WebhookRule[] },
  { kv, audit }: { kv: KeyValueStore; audit: { add: AuditRecorder } },
  requestService: RequestService,
  log: Log,
  { onIssueRemoved, onPullActivity }: WebhookListeners,
): Adapter {
  const accounts = new AccountLookup(github, kv);
  const surfaceFor = commentSurfaces(github, kv, log, audit);
  const replies = new Set<Promise<unknown>>();

  /** Posts a refusal as a comment, in the background, because GitHub waits only 10 s for the webhook's response. */
  function reply({ request }: CommentCommand, message: string): void {
    const sending = surfaceFor(request, { id: request.key, direct: false })
      .postEphemeral({ text: escapeMentions(`⚠️ ${message}`, request.subject.repo), footer: [] })
      .catch((err: unknown) => log.warn({ err }, "could not post a refusal"))
      .finally(() => replies.delete(sending));
    replies.add(sending);
  }

  async function submitCommand(command: CommentCommand): Promise<WebhookResult> {
    const { requester, subject } = command.request;
    // Do not reply, or anyone could make the bot post comments.
    if (!(await accounts.mayWrite(command.login, subject.repo))) {
      const what = `ignored a command in ${formatRef(subject)}: its author has no write permission there`;
      await audit.add({ kind: "refusal", what, who: requester.id });
      return { outcome: "ignored", message: `Jumpseat ${what}.` };
    }
    const submission = await requestService.submit(command.request);
    if (submission.outcome === "refused" && submission.code !== "unavailable") reply(command, submission.message);
    return submission;
  }

  async function applyRules(event: WebhookEvent, delivery: string): Promise<WebhookResult[]> {
    const matching = rules.filter((rule) => matches(rule, event));
    if (matching.length === 0) return [];
    // GitHub does not retry deliveries, so carry on if this lookup fails. The comment marker and each rule's hourly
    // limit still guard against Jumpseat triggering itself in a loop.
    const own = await accounts
      .ownLogins()
      .catch((err: unknown) => log.warn({ err }, "could not learn the service's login"));
    if (event.sender && own?.includes(event.sender.login)) return [IGNORED_OWN_EVENT];
    return Promise.all(matching.map((rule) => requestService.submit(ruleRequest(rule, event, delivery))));
  }

  async function dispatch(event: WebhookEvent, delivery: string): Promise<WebhookResult[]> {
    if (event.marked) return [IGNORED_OWN_EVENT];
    const command = commandIn(event);
    const removed = removedIssueIn(event);
    const activity = pullActivityIn(event);
    const [commandResult, ruleResults] = await Promise.all([
      command ? submitCommand(command) : [],
      applyRules(event, delivery),
      removed && onIssueRemoved(removed),
      activity && onPullActivity(activity),
    ]);
    return [commandResult, ruleResults].flat();
  }

  return {
    platform: "github",
    hook: githubWebhookRoute(secret, dispatch, log),
    start: () => undefined,
    notReadyReason: () => undefined,
    async stop() {
      await withTimeout(5 * SECOND, Promise.all(replies)).catch(() => undefined);
    },
  };
}
