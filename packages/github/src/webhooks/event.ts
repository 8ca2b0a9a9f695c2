import { parseRepo, type RawRequest, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { markerIn } from "../comments/text.ts";

/** The parts of a webhook payload that Jumpseat uses. Logins, labels and the repository are in lower case. */
export interface WebhookEvent {
  name: string;
  action?: string;
  repo?: string;
  subject?: Ref;
  /** Who caused the event. */
  sender?: { login: string; isBot: boolean };
  /** Who wrote the comment, review, issue or pull request. For any other event, the sender. */
  author?: string;
  labels: string[];
  branch?: string;
  draft: boolean;
  comment?: { id: number; body: string };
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
const post = z.object({ id: z.number(), user: maybe(account), body: z.string().catch("") });
const issue = post.omit({ id: true }).extend({
  number: z.int().positive(),
  labels: z.array(label).catch([]),
  draft: maybe(z.boolean()),
  base: maybe(z.object({ ref: z.string() })),
});
const check = z.object({ head_branch: z.string() });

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
});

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

function eventOf(name: string, payload: z.infer<typeof payloadSchema>): WebhookEvent {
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
    sender: sender && { login: sender.login, isBot: sender.type === "Bot" },
    author: (commentOrReview ?? about ?? { user: sender }).user?.login,
    // When a label is added or removed, match on that label only. Otherwise each later label would trigger the rule
    // again.
    labels: (label ? [label] : (about?.labels ?? [])).map((each) => each.name),
    branch: about?.base?.ref ?? pushedTo ?? (payload.workflow_run ?? payload.check_suite)?.head_branch,
    draft: (about ?? payload.release)?.draft ?? false,
    comment: comment && { id: comment.id, body: comment.body },
    marked: markerIn(written?.body ?? "") !== undefined,
  };
}
