import { resolveRef, scopeOf, type LooseRef, type Ref, type StoreKey, type TaskContext } from "@jumpseat/core";

export function channelRepoKey({ request }: TaskContext): StoreKey<string> {
  return { key: `repo:${scopeOf(request)}`, ttlMs: "forever" };
}

/** The repository that a command means when it names none: by its option, its subject, its channel, or the install. */
export async function defaultRepo(context: TaskContext): Promise<string | undefined> {
  const { command, request, kv, settings } = context;
  return (
    command.options.repo ?? request.subject?.repo ?? (await kv.get(channelRepoKey(context))) ?? settings.defaultRepo
  );
}

export async function resolveIssueRef(context: TaskContext, ref: LooseRef): Promise<Ref> {
  const repo = ref.repo?.includes("/") ? undefined : await defaultRepo(context);
  return resolveRef(ref, repo, context.settings.serverUrl);
}
