import { count, inlineCode, TO_REQUESTER, type Task } from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { ConversationStore, lastClearedPostKey } from "./conversation-store.ts";
import { eraseCopies } from "./erase-copies.ts";

export const clear: Task = {
  name: "clear",
  forms: [["[all]", "Forget this thread's conversation, elsewhere your latest one, or all of yours"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => /^(?:all)?$/i.test(text),

  async run(context) {
    const { command, request, chat, kv } = context;
    const store = new ConversationStore(context);
    const toDelete = command.text ? await store.list() : [await store.current()].filter((each) => each !== undefined);
    const ids = toDelete.map(({ id }) => id);
    await store.delete(ids);
    // This thread's conversation may have dropped off the index, or its first turn may still be queued.
    await eraseCopies(context, command.text ? "all" : ids.length > 0 ? ids : [context.conversation]);
    const lastPost = (await chat?.history())?.at(-1);
    if (request.place?.thread && lastPost) await kv.set(lastClearedPostKey(context, request.place.thread), lastPost.id);

    const [first] = toDelete;
    if (!first) return say(context, "There is no conversation to clear.", { cleared: 0 });
    const what = command.text ? count(toDelete.length, "conversation") : `the conversation ${inlineCode(first.title)}`;
    return say(context, `I have forgotten ${what}.`, { cleared: toDelete.length });
  },
};
