import { resolveRef, scopeOf, type LooseRef, type Ref, type Slot, type TaskContext } from "@jumpseat/core";

export function channelRepo({ request }: TaskContext): Slot<string> {
  return { key: `repo:${scopeOf(request)}`, ttlMs: "forever" };
}

/** The repository that a command means when it names none: by its option, its channel, or the install. */
export async function defaultRepo(context: TaskContext): Promise<string | undefined> {
  return (
    context.command.options.repo ?? (await context.shelf.get(channelRepo(context))) ?? context.settings.defaultRepo
  );
}

export async function resolve(context: TaskContext, ref: LooseRef): Promise<Ref> {
  const repo = ref.repo?.includes("/") ? undefined : await defaultRepo(context);
  return resolveRef(ref, repo, context.settings.serverUrl);
}
