import {
  clip,
  hasCode,
  inlineCode,
  JumpseatError,
  NO_REPO,
  type BaseCommit,
  type Checkout,
  type Request,
  type StoreKey,
  type TaskContext,
} from "@jumpseat/core";
import { agentOption, findAgent, findRepo, openCustomizations, type FindPorts } from "@jumpseat/toolkit";
import type { FleetProgress } from "./progress.ts";
import type { Plan } from "./types.ts";

/** Holds the id of the run, such as a fleet, that receives a person's replies in a thread while it accepts inputs. */
export function threadListenerKey(requesterId: string, thread: string): StoreKey<string> {
  return { key: `listener-at:${requesterId}:${thread}`, ttlMs: "retention" };
}

export type CheckoutPorts = FindPorts & Pick<TaskContext, "github" | "workspace" | "signal">;

/**
 * Checks out the repository and pins the commit that the work starts from. It also checks for permission to push, so
 * that a missing permission, like an unknown `--agent`, is reported before any model request is made.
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
  const agent = agentOption(command);
  if (agent) await findAgent(await openCustomizations(context, repo.name, files.branch), agent);
  return { origin: { repo, branch: files.branch, commit: files.commit }, files };
}

/**
 * Pins the newest commit of a pull request's head, and checks for permission to push there. `files` holds the default
 * branch, because a pull request may not choose its own commands.
 */
export async function checkoutPullHead(
  { github, workspace }: Pick<TaskContext, "github" | "workspace">,
  repoName: string,
  head: { repo: string; branch: string },
): Promise<{ origin: BaseCommit; files: Checkout }> {
  const repo = await github.repo(repoName);
  const { branch } = head;
  const fork = head.repo.toLowerCase() === repo.name ? undefined : head.repo.toLowerCase();
  if (!fork && branch === repo.defaultBranch) {
    const cause = `This pull request's head is the default branch, ${inlineCode(branch)}, to which Jumpseat never pushes.`;
    throw new JumpseatError("forbidden", `${cause} Ask for the change in words, and it gets its own pull request.`);
  }
  await workspace.checkReady(repo);
  if (fork) await workspace.checkReady(repo, fork).catch((error: unknown) => refuseFork(fork, error));
  const [origin, files] = await Promise.all([
    workspace.latest({ repo, branch, isPullHead: true, ...(fork && { fork }) }),
    workspace.checkout(repo),
  ]);
  return { origin, files };
}

function refuseFork(fork: string, cause: unknown): never {
  if (!hasCode(cause, "forbidden")) throw cause;
  const problem = `This pull request comes from the fork ${inlineCode(fork)}, and GitHub does not let this account push there.`;
  const hint = "Its author must allow edits by maintainers, and a maintainer who has used `login` must ask from chat.";
  throw new JumpseatError("forbidden", `${problem} ${hint}`, { cause });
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

/** On a pull request, each `/copilot` comment is a run of its own, so that it is answered where it was written. */
export function takesReplies({ unattended }: Request, { origin }: FleetProgress): boolean {
  return !origin.isPullHead || !unattended;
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
