import { randomBytes } from "node:crypto";
import {
  formatDuration,
  JumpseatError,
  MINUTE,
  sha256,
  TO_REQUESTER,
  type Requester,
  type StoreKey,
  type Task,
} from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";

const CONSOLE_LINK_MS = 10 * MINUTE;

/** Holds the person whom a one-time console link signs in. Key names are not encrypted, so the code is hashed. */
export function consoleLinkKey(code: string): StoreKey<Requester> {
  return { key: `console-link:${sha256(code)}`, ttlMs: CONSOLE_LINK_MS };
}

export const openConsole: Task = {
  name: "console",
  forms: [["", "A one-time link to the web console, where you can follow your runs"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    const { chat, consoleUrl = "", request, kv } = context;
    if (!chat && request.requester.kind === "person")
      throw new JumpseatError("usage", "A link to the console is given only in chat. Type `console` there.");
    const code = randomBytes(32).toString("base64url");
    await kv.set(consoleLinkKey(code), request.requester);
    const url = `${consoleUrl}/#/sign-in/${code}`;
    const terms = `It works once, within ${formatDuration(CONSOLE_LINK_MS)}, and signs in as you. Show it to nobody.`;
    if (!chat) return say(context, `${url}\n\n${terms}`, { url });
    // Send the link in an ephemeral message, never in a run event: administrators can read a run's events.
    await chat.postEphemeral(`[Open the console](${url})\n\n${terms}`);
    return {};
  },
};
