import { count, inlineCode, TO_REQUESTER, type Task } from "@jumpseat/core";
import { say } from "../shared/say.ts";
import { clearedAfter, Library } from "./library.ts";

export const clear: Task = {
  name: "clear",
  forms: [["[all]", "Forget this thread's conversation, elsewhere your latest one, or all of yours"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => /^(?:all)?$/i.test(text),

  async run(context) {
    const { command, request, chat, shelf } = context;
    const library = new Library(context);
    const doomed = command.text ? await library.list() : [await library.current()].filter((each) => each !== undefined);
    await library.delete(doomed.map(({ id }) => id));
    const lastPost = (await chat?.history())?.at(-1);
    if (request.place?.thread && lastPost) await shelf.set(clearedAfter(context, request.place.thread), lastPost.id);

    const [first] = doomed;
    if (!first) return say(context, "There is no conversation to clear.", { cleared: 0 });
    const what = command.text ? count(doomed.length, "conversation") : `the conversation ${inlineCode(first.title)}`;
    return say(context, `I have forgotten ${what}.`, { cleared: doomed.length });
  },
};
