import { count, TO_REQUESTER, type Task } from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { ConversationStore } from "../conversations/conversation-store.ts";
import { eraseCopies } from "../conversations/erase-copies.ts";

export const logout: Task = {
  name: "logout",
  forms: [["", "Delete your GitHub token and your conversations"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    const store = new ConversationStore(context);
    await context.account.signOut();
    const conversations = await store.list();
    await store.delete(conversations.map(({ id }) => id));
    await eraseCopies(context, "all");
    return say(
      context,
      `You are signed out. I hold no token of yours, and have deleted ${count(conversations.length, "conversation")}.`,
    );
  },
};
