import type { Request } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { routeMessage, type MessageRoute, type ThreadState } from "./route-message.ts";

const ACCESS = { repos: [], admins: [], channels: [] };
const CONVERSING = { conversation: "ongoing" };
const LISTENING = { listenerRunId: "fleet-run" };
const IMAGE = { name: "a.png", mediaType: "image/png", bytes: 1, url: "https://files.example/a.png" };
const GITHUB = { platform: "github", channel: "acme/shop", thread: "1" } as const;

function route(fields: Partial<Request>, thread: ThreadState = {}): MessageRoute {
  const request: Request = {
    key: "event",
    requester: { id: "slack:U1", kind: "person" },
    text: "why?",
    place: { platform: "slack", channel: "C1", thread: "1.0" },
    ...fields,
  };
  return routeMessage(request, thread, ACCESS);
}

function summarize(decision: MessageRoute): string {
  if (decision.action === "forward") return `forward, else ${summarize(decision.fallback)}`;
  return decision.action === "start" ? decision.command.name : "ignore";
}

function conversationOf(fields: Partial<Request>, thread?: ThreadState): string {
  const decision = route(fields, thread);
  if (decision.action !== "start") throw new Error(`Expected a new run, got ${decision.action}`);
  return decision.conversation;
}

describe("routeMessage", () => {
  it.each<[Partial<Request>, ThreadState, string]>([
    [{ text: "summarize #1" }, {}, "summarize"],
    [{ text: "why?" }, {}, "ask"],
    [{ text: "" }, {}, "help"],
    [{ text: "", attachments: [IMAGE] }, {}, "ask"],
    [{ text: "summarize #1", overheard: true }, {}, "ignore"],
    [{ text: "sumarize #1", overheard: true, external: true }, {}, "ignore"],
    [{ text: "why?", overheard: true }, CONVERSING, "ask"],
    [{ text: "why?" }, LISTENING, "forward, else ask"],
    [{ text: "why?", overheard: true }, LISTENING, "forward, else ignore"],
    [{ text: "why?", overheard: true }, { ...LISTENING, ...CONVERSING }, "forward, else ask"],
    [{ text: "Fix the title too" }, LISTENING, "forward, else fix"],
    [{ text: "fix #12" }, LISTENING, "fix"],
    [{ text: "ask why?" }, LISTENING, "ask"],
    [{ text: "why?", attachments: [IMAGE] }, LISTENING, "ask"],
    [{ text: "stop", overheard: true }, LISTENING, "stop"],
  ])("routes %j in thread %j to: %s", (fields, thread, expected) => {
    expect(summarize(route(fields, thread))).toBe(expected);
  });

  it.each<[Partial<Request>, string]>([
    [{ external: true }, "shared with another organization"],
    [{ text: "sumarize #1" }, "Did you mean `summarize`?"],
    [{ text: "whoami", place: GITHUB }, "`whoami` is not offered"],
    [{ text: "summarize #1 --private", place: GITHUB }, "`--private` is not offered"],
  ])("refuses %j", (fields, message) => {
    expect(() => route(fields)).toThrow(message);
  });

  it("continues the thread's conversation, unless the request names one or is private", () => {
    expect(conversationOf({}, CONVERSING)).toBe("ongoing");
    expect(conversationOf({ conversation: "named" }, CONVERSING)).toBe("named");
    expect(conversationOf({ text: "ask --private why?" }, CONVERSING)).toBe(conversationOf({ place: undefined }));
  });

  it("starts one conversation per person and thread, and one per message outside a thread", () => {
    expect(conversationOf({ key: "other" })).toBe(conversationOf({}));
    expect(conversationOf({ requester: { id: "slack:U2", kind: "person" } })).not.toBe(conversationOf({}));
    expect(conversationOf({ key: "other", place: undefined })).not.toBe(conversationOf({ place: undefined }));
  });
});
