import { clip, inlineCode, JumpseatError, type RunEntry, type TaskContext } from "@jumpseat/core";

/** Whether `text` is a run's id, or its first few characters, or nothing. */
export function isRunId(text: string): boolean {
  return /^`?[\da-z]*`?$/i.test(text);
}

/** The requester's recent runs, without the instant ones, such as the command that is asking. */
export async function recentRuns({ runs, tasks }: TaskContext): Promise<RunEntry[]> {
  const isWork = ({ order }: RunEntry): boolean =>
    tasks.some(({ name, lane }) => name === order.command.name && lane !== "instant");
  return (await runs.list(300)).filter(isWork);
}

export async function runById(context: TaskContext, typed: string): Promise<RunEntry> {
  const id = typed.replaceAll("`", "").toLowerCase();
  const matches = (await recentRuns(context)).filter(({ order }) => order.id.startsWith(id));
  const run = matches.length === 1 ? matches[0] : await context.runs.find(id);
  if (run) return run;
  throw new JumpseatError("not_found", `You have no run ${inlineCode(clip(id, 20))}. \`tasks\` lists yours.`);
}

/** Those in the thread where the command was given if there are any, and otherwise the newest. */
export function inThreadOrNewest({ request }: TaskContext, runs: RunEntry[]): RunEntry[] {
  const here = runs.filter(({ thread }) => thread && thread === request.place?.thread);
  return here.length > 0 ? here : runs.slice(0, 1);
}

export function describeRun({ order: { id, command } }: RunEntry): string {
  return `${inlineCode(clip(`${command.name} ${command.text}`.replace(/\s+/g, " ").trim(), 60))} (${id})`;
}
