import { count, TO_REQUESTER, type Task } from "@jumpseat/core";
import { say } from "../shared/say.ts";
import { Library } from "./library.ts";

export const logout: Task = {
  name: "logout",
  forms: [["", "Delete your GitHub token and your conversations"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    const library = new Library(context);
    await context.account.signOut();
    const conversations = await library.list();
    await library.delete(conversations.map(({ id }) => id));
    return say(
      context,
      `You are signed out. I hold no token of yours, and have deleted ${count(conversations.length, "conversation")}.`,
    );
  },
};
