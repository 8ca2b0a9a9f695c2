import { scopeOf, type StoreKey, type TaskContext } from "@jumpseat/core";

/** What is needed to work out which repository a command refers to. */
export type RepoLookup = Pick<TaskContext, "command" | "request" | "kv" | "settings">;

/** The key of the default repository that the `repo` command sets for the request's channel. */
export function channelRepoKey({ request }: Pick<TaskContext, "request">): StoreKey<string> {
  return { key: `repo:${scopeOf(request)}`, ttlMs: "forever" };
}

/**
 * The repository for a command whose text names none. In order of precedence: the `--repo` option, the repository of
 * the issue that the request is about, the channel's default, and the installation's default.
 */
export async function defaultRepo(context: RepoLookup): Promise<string | undefined> {
  const { command, request, kv, settings } = context;
  return (
    command.options.repo ?? request.subject?.repo ?? (await kv.get(channelRepoKey(context))) ?? settings.defaultRepo
  );
}
