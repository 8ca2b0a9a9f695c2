import { hasEnded, type OwnRuns, type RunEntry, type TaskContext } from "@jumpseat/core";
import { z } from "zod";

/** The commands whose answers quote a conversation's title or questions. */
const QUOTING_COMMANDS = ["sessions", "tasks", "stop", "retry", "clear"];

/** The `data` of `export cli`, whose file always has the same name. */
const cliExportSchema = z.object({ conversation: z.string() });

export const transcriptName = (conversationId: string): string => `conversation-${conversationId}.md`;

/**
 * The requester's runs, without this one, and without those that were requested after it and are still going on. A later
 * run that has already ended is included, because it may have read what is about to be erased.
 */
async function erasableRuns({
  runs,
  id,
  createdAt,
}: Pick<TaskContext, "runs" | "id" | "createdAt">): Promise<RunEntry[]> {
  const all = await runs.all();
  const later = all.filter(({ order, status }) => !order.parent && order.createdAt > createdAt && !hasEnded(status));
  const spared = new Set([id, ...later.map(({ order }) => order.id)]);
  return all.filter(({ order }) => !spared.has(order.parent ?? order.id));
}

/**
 * Erases the runs that hold any text of the given conversations: their turns, their exports and the lists that quote
 * them. With "all", that includes conversations which have dropped off the index, whose runs outlast them.
 */
export async function eraseCopies(
  context: Pick<TaskContext, "runs" | "id" | "createdAt">,
  conversations: string[] | "all",
): Promise<void> {
  const { runs } = context;
  const candidates = await erasableRuns(context);
  await Promise.all(
    candidates.map(async (run) => {
      if (await holdsCopy(runs, run, conversations)) await runs.erase(run.order.id);
    }),
  );
}

async function holdsCopy(
  runs: OwnRuns,
  { order, status }: RunEntry,
  conversations: string[] | "all",
): Promise<boolean> {
  const { name } = order.command;
  if (name === "ask") return conversations === "all" || conversations.includes(order.conversation);
  if (name !== "export") return hasEnded(status) && QUOTING_COMMANDS.includes(name);
  if (conversations === "all") return true;
  // An export may be of another thread's conversation, and only its data or its file's name says of which.
  const { files = [], data } = (await runs.find(order.id))?.view ?? {};
  const exported = cliExportSchema.safeParse(data).data?.conversation;
  if (exported !== undefined) return conversations.includes(exported);
  if (order.command.text) return true;
  return files.length === 0 || files.some((file) => conversations.some((id) => file.name === transcriptName(id)));
}
