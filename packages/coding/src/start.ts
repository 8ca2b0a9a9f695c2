import {
  clip,
  JumpseatError,
  NO_REPO,
  type Checkout,
  type BaseCommit,
  type TaskContext,
  RETENTION_MS,
  type StoreKey,
} from "@jumpseat/core";
import { defaultRepo } from "@jumpseat/toolkit";
import type { FleetProgress } from "./progress.ts";
import type { Plan } from "./types.ts";

/** Holds the id of the run, such as a fleet, that receives a person's replies in a thread while it accepts inputs. */
export function threadListenerKey(requesterId: string, thread: string): StoreKey<string> {
  return { key: `listener-at:${requesterId}:${thread}`, ttlMs: RETENTION_MS };
}

/** Checks the right to push before anything is spent, and fixes the commit that the work starts from. */
export async function checkoutBase(
  context: TaskContext,
  named?: string,
): Promise<{ origin: BaseCommit; files: Checkout }> {
  const { github, workspace, command } = context;
  const name = named ?? (await defaultRepo(context));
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

export function toTitle(text: string): string {
  const line = text.trim().split("\n")[0] ?? "";
  return clip(
    line.replace(/[\s:.]+$/, "").replace(/^\p{Ll}/u, (letter) => letter.toUpperCase()),
    72,
  );
}

/** From now on the requester's replies in the thread come to this run. */
export async function subscribeToThread({ chat, kv, request, id }: TaskContext): Promise<void> {
  const thread = await chat?.thread();
  if (thread) await kv.set(threadListenerKey(request.requester.id, thread), id);
}
