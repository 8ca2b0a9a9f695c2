import { formatDuration, type FooterItem, type TaskResult, type TaskContext } from "@jumpseat/core";

/** Answers with a text that is whole from the start. */
export function say({ emit }: TaskContext, text: string, data?: unknown): TaskResult {
  emit({ type: "reply", reply: 0, text, footer: [] });
  return { data };
}

/** A footer of the given notes, and last the time since the request. */
export function footer({ askedAt }: TaskContext, ...notes: (FooterItem | string | false | undefined)[]): FooterItem[] {
  return [...notes, formatDuration(Date.now() - askedAt)].flatMap((note) => {
    if (!note) return [];
    return typeof note === "string" ? { text: note } : note;
  });
}
