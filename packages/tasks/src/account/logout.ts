import { deleteStoredWork } from "@jumpseat/coding";
import { count, hasEnded, TO_REQUESTER, type RunEntry, type Task, type TaskContext } from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";
import { ConversationStore } from "../conversations/conversation-store.ts";
import { erasableRuns } from "../conversations/erase-copies.ts";

export const logout: Task = {
  name: "logout",
  forms: [["", "Delete your GitHub token, your conversations and your finished runs"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    const store = new ConversationStore(context);
    await context.account.signOut();
    const conversations = await store.list();
    await store.delete(conversations.map(({ id }) => id));
    const kept = await eraseRuns(context);
    const deleted = `${count(conversations.length, "conversation")} and your finished runs`;
    return say(
      context,
      paragraphs(
        `You are signed out. I hold no token of yours, and have deleted ${deleted}.`,
        kept > 0 &&
          `I have kept ${count(kept, "unfinished run")}, which \`tasks\` lists. To delete that too, use \`stop\` and then \`logout\` again.`,
      ),
    );
  },
};

/** Erases the requester's runs, except for work that is still going on, and returns how many runs that is. */
async function eraseRuns(context: Pick<TaskContext, "runs" | "kv" | "tasks" | "id" | "createdAt">): Promise<number> {
  const { runs, kv, tasks } = context;
  const isOngoingWork = ({ order, status }: RunEntry): boolean =>
    !hasEnded(status) &&
    !order.parent &&
    tasks.some(
      ({ name, lane, conversational }) => name === order.command.name && lane !== "instant" && !conversational,
    );
  const all = await erasableRuns(context);
  const kept = new Set(all.filter(isOngoingWork).map(({ order }) => order.id));
  const unwanted = all.filter(({ order }) => !kept.has(order.parent ?? order.id));
  await Promise.all(
    unwanted.map(async ({ order }) => {
      // The record goes last, because a repeated attempt finds the stored work through it.
      await deleteStoredWork({ kv, id: order.id });
      await runs.erase(order.id);
    }),
  );
  return kept.size;
}
