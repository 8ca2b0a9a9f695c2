import { describe, expect, it } from "vitest";
import { render } from "../messages/render.ts";
import { applyEvent, QUEUED_VIEW, textOf } from "./view.ts";

const START = { type: "started", view: QUEUED_VIEW };
const text = (reply, text) => ({ type: "text", reply, text });
const after = (...events) => [START, ...events].reduce(applyEvent, QUEUED_VIEW);

describe("the view", () => {
  it("appends text, and replaces only the fields that a reply event gives", () => {
    const view = after({ type: "reply", reply: 0, title: "Title" }, text(0, "One"), text(0, " two"));
    expect(textOf(view)).toBe("Title\n\nOne two");
    expect(textOf(applyEvent(view, { type: "reply", reply: 0, text: "Three" }))).toBe("Title\n\nThree");
    expect(textOf(view)).toBe("Title\n\nOne two");
  });

  it("holds a reply back until those before it have text, or the run ends", () => {
    const view = after(text(1, "Second"));
    expect(textOf(view)).toBe("");
    expect(textOf(applyEvent(view, text(0, "First")))).toBe("First\n\nSecond");
    expect(textOf(applyEvent(view, { type: "ended", status: "stopped" }))).toBe("Second");
  });

  it("discards what an earlier attempt showed", () => {
    expect(textOf(after(text(0, "Old"), START, text(0, "New")))).toBe("New");
  });

  it("adds up usage, and keeps the last model that was named", () => {
    const usage = (model) => ({ type: "usage", requests: 1, inputTokens: 10, outputTokens: 2, model });
    const total = { requests: 3, inputTokens: 30, outputTokens: 6, model: "b" };
    expect(after(usage("a"), usage("b"), usage(undefined)).usage).toEqual(total);
  });
});

describe("render", () => {
  const show = (view, length = 100) =>
    render(view, { limits: { length }, escapeMentions: (text) => text.replaceAll("@", "@ ") });
  const FAILED = { type: "ended", status: "failed", error: { code: "timeout", message: "Too slow." } };

  it("marks a reply as working only while the run is in progress", () => {
    expect(show(after(text(0, "Hi")))).toEqual([{ text: "Hi", footer: [{ text: "Working…" }], growing: true }]);
    expect(show(after(text(0, "Hi"), { type: "ended", status: "stopped" }))).toEqual([{ text: "Hi", footer: [] }]);
  });

  it("escapes mentions before it splits, and puts the footer on the last part", () => {
    const footer = [{ text: "1 s" }];
    const messages = show(after({ type: "reply", reply: 0, text: "@a".repeat(50), footer }));
    expect(messages.map((message) => message.footer)).toEqual([[], footer]);
    expect(messages.filter((message) => message.text.length > 100 || message.text.includes("@a"))).toEqual([]);
  });

  it("gives the reason for a failure alone, or outside a fence that was left open", () => {
    expect(show(after(FAILED))).toEqual([{ text: "⚠️ Too slow.", footer: [] }]);
    expect(show(after(text(0, "```js\nlet a"), FAILED))[0].text).toBe("```js\nlet a\n```\n\n⚠️ Too slow.");
  });
});
