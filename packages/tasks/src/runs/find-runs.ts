import { clip, inlineCode, JumpseatError, type RunEntry, type TaskContext } from "@jumpseat/core";

/** Whether `text` could be a run id or a prefix of one. Empty text matches too. */
export function isRunId(text: string): boolean {
  return /^`?[\da-z]*`?$/i.test(text);
}

/** Whether the text is empty, a pronoun or the start of a run's id, which always begins with a digit. */
export function namesRun(text: string): boolean {
  return /^(?:it|that|this|\d[\da-z]{3,12})?$/i.test(text);
}

type RunLookup = Pick<TaskContext, "runs" | "tasks" | "request">;

/**
 * Returns the requester's unfinished and recent runs, excluding instant commands such as the one now running, and the
 * conversation's turn that ran it.
 */
export async function recentRuns({ runs, tasks, request }: RunLookup): Promise<RunEntry[]> {
  // The store knows a run only by its lane, and in a terminal chat all runs have the same one.
  const isNotInstant = ({ order }: RunEntry): boolean =>
    tasks.some(({ name, lane }) => name === order.command.name && lane !== "instant");
  return (await runs.listWork(300)).filter(isNotInstant).filter(({ order }) => order.id !== request.startedBy?.runId);
}

/** Finds a run by its id, or by a prefix that matches exactly one recent run. */
export async function runById(context: RunLookup, typed: string): Promise<RunEntry> {
  const id = typed.replaceAll("`", "").toLowerCase();
  const matches = (await recentRuns(context)).filter(({ order }) => order.id.startsWith(id));
  const run = matches.length === 1 ? matches[0] : await context.runs.find(id);
  if (run) return run;
  throw new JumpseatError("not_found", `You have no run ${inlineCode(clip(id, 20))}. \`tasks\` lists yours.`);
}

export function inThread({ request }: Pick<TaskContext, "request">, runs: RunEntry[]): RunEntry[] {
  return runs.filter(({ thread }) => thread && thread === request.place?.thread);
}

/** Returns the runs in the command's thread or, if there are none, the newest run. */
export function inThreadOrNewest(context: Pick<TaskContext, "request">, runs: RunEntry[]): RunEntry[] {
  const here = inThread(context, runs);
  return here.length > 0 ? here : runs.slice(0, 1);
}

export function describeRun({ order: { id, command } }: RunEntry): string {
  return `${inlineCode(clip(`${command.name} ${command.text}`.replace(/\s+/g, " ").trim(), 60))} (${id})`;
}
