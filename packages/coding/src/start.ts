import {
  clip,
  JumpseatError,
  NO_REPO,
  RETENTION_MS,
  type BaseCommit,
  type Checkout,
  type StoreKey,
  type TaskContext,
} from "@jumpseat/core";
import { findRepo, type FindPorts } from "@jumpseat/toolkit";
import type { FleetProgress } from "./progress.ts";
import type { Plan } from "./types.ts";

/** Holds the id of the run, such as a fleet, that receives a person's replies in a thread while it accepts inputs. */
export function threadListenerKey(requesterId: string, thread: string): StoreKey<string> {
  return { key: `listener-at:${requesterId}:${thread}`, ttlMs: RETENTION_MS };
}

export type CheckoutPorts = FindPorts & Pick<TaskContext, "github" | "workspace">;

/**
 * Checks out the repository and pins the commit that the work starts from. It also checks for permission to push, so
 * that a missing permission is reported before any model request is made.
 */
export async function checkoutBase(
  context: CheckoutPorts,
  repoName?: string,
): Promise<{ origin: BaseCommit; files: Checkout }> {
  const { github, workspace, command } = context;
  const name = repoName ?? (await findRepo(context));
  if (!name) throw new JumpseatError("usage", NO_REPO);
  const repo = await github.repo(name);
  const [, files] = await Promise.all([workspace.checkReady(repo), workspace.checkout(repo, command.options.branch)]);
  return { origin: { repo, branch: files.branch, commit: files.commit }, files };
}

export function initialProgress(origin: BaseCommit, title: string, plan: Plan): FleetProgress {
  return {
    title: toTitle(title),
    origin,
    target: origin.branch,
    plan,
    approved: false,
    from: 1,
    results: {},
    notes: [],
  };
}

/** Turns the first line of a text into a title: capitalized, without a final period or colon, 72 characters at most. */
export function toTitle(text: string): string {
  const line = text.trim().split("\n")[0] ?? "";
  return clip(
    line.replace(/[\s:.]+$/, "").replace(/^\p{Ll}/u, (letter) => letter.toUpperCase()),
    72,
  );
}

/** Routes the requester's later replies in the thread to this run. */
export async function subscribeToThread({
  chat,
  kv,
  request,
  id,
}: Pick<TaskContext, "chat" | "kv" | "request" | "id">): Promise<void> {
  const thread = await chat?.thread();
  if (thread) await kv.set(threadListenerKey(request.requester.id, thread), id);
}
