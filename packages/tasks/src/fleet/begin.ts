import { clip, JumpseatError, listenerAt, NO_REPO, type Checkout, type Origin, type TaskContext } from "@jumpseat/core";
import { defaultRepo } from "../shared/repos.ts";
import type { Progress } from "./progress.ts";
import type { Plan } from "./types.ts";

/** Checks the right to push before anything is spent, and fixes the commit that the work starts from. */
export async function survey(context: TaskContext, named?: string): Promise<{ origin: Origin; files: Checkout }> {
  const { github, workspace, command } = context;
  const name = named ?? (await defaultRepo(context));
  if (!name) throw new JumpseatError("usage", NO_REPO);
  const repo = await github.repo(name);
  const [, files] = await Promise.all([workspace.checkReady(repo), workspace.checkout(repo, command.options.branch)]);
  return { origin: { repo, branch: files.branch, commit: files.commit }, files };
}

export function begin(origin: Origin, title: string, plan: Plan): Progress {
  return {
    title: headline(title),
    origin,
    target: origin.branch,
    plan,
    approved: false,
    from: 1,
    results: {},
    notes: [],
  };
}

export function headline(text: string): string {
  const line = text.trim().split("\n")[0] ?? "";
  return clip(
    line.replace(/[\s:.]+$/, "").replace(/^\p{Ll}/u, (letter) => letter.toUpperCase()),
    72,
  );
}

/** From now on the requester's replies in the thread come to this run. */
export async function listen({ chat, shelf, request, id }: TaskContext): Promise<void> {
  const thread = await chat?.thread();
  if (thread) await shelf.set(listenerAt(request.requester.id, thread), id);
}
