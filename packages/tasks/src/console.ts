import { randomBytes } from "node:crypto";
import { CONSOLE_LINK_MS, consoleLink, formatDuration, JumpseatError, TO_REQUESTER, type Task } from "@jumpseat/core";
import { say } from "./shared/say.ts";

export const openConsole: Task = {
  name: "console",
  forms: [["", "A one-time link to the web console, where you can follow your runs"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    const { chat, consoleUrl = "", request, shelf } = context;
    if (!chat && request.requester.kind === "person")
      throw new JumpseatError("usage", "A link to the console is given only in chat. Type `console` there.");
    const code = randomBytes(32).toString("base64url");
    await shelf.set(consoleLink(code), request.requester);
    const url = `${consoleUrl}/#/sign-in/${code}`;
    const terms = `It works once, within ${formatDuration(CONSOLE_LINK_MS)}, and signs in as you. Show it to nobody.`;
    if (!chat) return say(context, `${url}\n\n${terms}`, { url });
    // Whispered and never emitted, since administrators can read a run's events.
    await chat.whisper(`[Open the console](${url})\n\n${terms}`);
    return {};
  },
};
