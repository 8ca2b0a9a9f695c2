import { parseRepo, type RawRequest, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { markerIn } from "../comments/text.ts";

/** The parts of a webhook payload that Jumpseat uses. Logins, labels and the repository are in lower case. */
export interface WebhookEvent {
  name: string;
  action?: string;
  repo?: string;
  subject?: Ref;
  isPullRequest: boolean;
  /** Who caused the event. */
  sender?: { login: string; isBot: boolean };
  /** Who wrote the comment, review, issue or pull request. For any other event, the sender. */
  author?: string;
  labels: string[];
  branch?: string;
  draft: boolean;
  /** The comment or review. For a reply in a review thread, `replyTo` is the id of the thread's first comment. */
  post?: { id: number; body: string; replyTo?: number };
  /** The commit for which a check, a workflow or a commit status has just finished. */
  checkedCommit?: string;
  /**
   * True if the event is about a comment, review or new issue that has Jumpseat's marker, meaning Jumpseat wrote it.
   */
  marked: boolean;
}

/**
 * An optional field. The same name has different shapes in different events, so an unexpected shape counts as absent.
 */
const maybe = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> => schema.optional().catch(undefined);

const lowered = z.string().toLowerCase();
const account = z.object({ login: lowered, type: maybe(z.string()) });
const label = z.object({ name: lowered });
const authored = z.object({ user: maybe(account), body: z.string().catch("") });
const post = authored.extend({ id: z.number(), in_reply_to_id: maybe(z.number()) });
const issue = authored.extend({
  number: z.int().positive(),
  labels: z.array(label).catch([]),
  draft: maybe(z.boolean()),
  base: maybe(z.object({ ref: z.string() })),
  pull_request: maybe(z.object({})),
});
const commit = z.string().regex(/^[\da-f]{40,64}$/);
const check = z.object({ head_branch: maybe(z.string()), head_sha: maybe(commit) });

const payloadSchema = z.object({
  action: maybe(z.string()),
  repository: maybe(z.object({ full_name: z.string().transform(parseRepo) })),
  sender: maybe(account),
  issue: maybe(issue),
  pull_request: maybe(issue),
  comment: maybe(post),
  review: maybe(post),
  label: maybe(label),
  ref: maybe(z.string()),
  release: maybe(z.object({ draft: z.boolean() })),
  workflow_run: maybe(check),
  check_suite: maybe(check),
  check_run: maybe(check),
  sha: maybe(commit),
  state: maybe(z.string()),
});
type Payload = z.infer<typeof payloadSchema>;

/**
 * Parses a webhook body: a JSON object, sent directly or in a form's `payload` field. Returns undefined for anything
 * else.
 */
export function readEvent(name: string, { body }: RawRequest): WebhookEvent | undefined {
  const text = body.toString();
  try {
    const json = text.startsWith("payload=") ? (new URLSearchParams(text).get("payload") ?? "") : text;
    return eventOf(name, payloadSchema.parse(JSON.parse(json)));
  } catch {
    return undefined;
  }
}

function eventOf(name: string, payload: Payload): WebhookEvent {
  const { action, sender, comment, label } = payload;
  const repo = payload.repository?.full_name;
  const about = payload.issue ?? payload.pull_request;
  const commentOrReview = comment ?? payload.review;
  const written = commentOrReview ?? (action === "opened" ? about : undefined);
  const pushedTo = /^refs\/heads\/(.+)/.exec(payload.ref ?? "")?.[1];
  return {
    name,
    action,
    repo,
    subject: repo && about ? { repo, number: about.number } : undefined,
    isPullRequest: (payload.pull_request ?? about?.pull_request) !== undefined,
    sender: sender && { login: sender.login, isBot: sender.type === "Bot" },
    author: (commentOrReview ?? about ?? { user: sender }).user?.login,
    // When a label is added or removed, match on that label only. Otherwise each later label would trigger the rule
    // again.
    labels: (label ? [label] : (about?.labels ?? [])).map((each) => each.name),
    branch: about?.base?.ref ?? pushedTo ?? (payload.workflow_run ?? payload.check_suite)?.head_branch,
    draft: (about ?? payload.release)?.draft ?? false,
    post: commentOrReview && { id: commentOrReview.id, body: commentOrReview.body, replyTo: comment?.in_reply_to_id },
    checkedCommit: checkedCommitOf(name, payload),
    marked: markerIn(written?.body ?? "") !== undefined,
  };
}

function checkedCommitOf(name: string, payload: Payload): string | undefined {
  if (name === "status") return payload.state === "pending" ? undefined : payload.sha;
  const finished = payload.action === "completed";
  return finished ? (payload.check_run ?? payload.check_suite ?? payload.workflow_run)?.head_sha : undefined;
}
