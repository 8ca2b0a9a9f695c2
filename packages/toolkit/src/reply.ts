import { formatDuration, type FooterItem, type TaskResult, type TaskContext } from "@jumpseat/core";

/** Sends a complete, non-streamed reply, and returns a task result that carries `data`. */
export function say({ emit }: Pick<TaskContext, "emit">, text: string, data?: unknown): TaskResult<never> {
  emit({ type: "reply", reply: 0, text, footer: [] });
  return { data };
}

/** Builds a reply's footer: the given items, without the empty ones, followed by the time since the request. */
export function footer(
  { askedAt }: Pick<TaskContext, "askedAt">,
  ...items: (FooterItem | string | false | undefined)[]
): FooterItem[] {
  return [...items, formatDuration(Date.now() - askedAt)].flatMap((item) => {
    if (!item) return [];
    return typeof item === "string" ? { text: item } : item;
  });
}
