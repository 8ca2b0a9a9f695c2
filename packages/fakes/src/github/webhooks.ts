import { createHmac, randomUUID } from "node:crypto";
import { commentJson, issueJson, repoJson, userJson } from "./payloads.ts";
import type { GitHubUrls } from "./payloads.ts";
import type { GitHubState } from "./state.ts";

export const WEBHOOK_SECRET = "stand-in-webhook-secret";

export interface WebhookOptions {
  form?: boolean;
  /** Give an earlier delivery's id to redeliver it. */
  id?: string;
  secret?: string;
}

export interface WebhookDeliveryResult {
  id: string;
  status: number;
  body: unknown;
}

/** The webhook for something that has happened. It is sent only on request. */
export interface Webhook {
  event: string;
  payload: object;
  /** Each call after the first is a redelivery, with the same delivery id. */
  deliver: () => Promise<WebhookDeliveryResult>;
}

/** Sends a signed webhook. A string `payload` is sent unchanged; anything else is encoded as JSON. */
export async function deliver(
  url: string | undefined,
  event: string,
  payload: unknown,
  { form = false, id = randomUUID(), secret = WEBHOOK_SECRET }: WebhookOptions = {},
): Promise<WebhookDeliveryResult> {
  if (!url) throw new Error("Set the fake GitHub's webhookUrl first.");
  const json = typeof payload === "string" ? payload : JSON.stringify(payload);
  const body = form ? String(new URLSearchParams({ payload: json })) : json;
  const headers = {
    "content-type": form ? "application/x-www-form-urlencoded" : "application/json",
    "user-agent": "GitHub-Hookshot/stand-in",
    "x-github-event": event,
    "x-github-delivery": id,
    "x-hub-signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`,
  };
  const response = await fetch(url, { method: "POST", headers, body });
  return { id, status: response.status, body: await response.json() };
}

/** Adds a comment, and returns its `issue_comment` webhook payload. */
export function commented(
  state: GitHubState,
  site: GitHubUrls,
  name: string,
  number: number,
  body: string,
  user: string,
): object {
  const comment = state.addComment(name, number, { user, body });
  const [repo, issue] = [state.repo(name), state.issue(name, number)];
  return {
    action: "created",
    issue: issueJson(site, repo, issue),
    comment: commentJson(site, repo, issue, comment),
    repository: repoJson(site, repo),
    sender: userJson(site, user),
  };
}
