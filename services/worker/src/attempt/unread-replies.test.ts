import { QUEUED_VIEW, textOf, type View } from "@jumpseat/core";
import { expect, it } from "vitest";
import { answerUnreadReplies } from "./unread-replies.ts";

const DONE: View = { ...QUEUED_VIEW, status: "succeeded", replies: [{ text: "Done." }] };
const reply = { type: "message", runId: "", text: "use tabs" } as const;

it("answers the replies that a run never read", () => {
  expect(textOf(answerUnreadReplies(DONE, [reply]))).toMatch(/^Done\.\n\n.*last reply .* did not act on it/);
  expect(textOf(answerUnreadReplies(DONE, [reply, reply]))).toContain("last 2 replies");
});

it("says nothing of a message that has its own run, or of other inputs", () => {
  expect(answerUnreadReplies(DONE, [{ ...reply, runId: "next" }, { type: "alarm" }])).toBe(DONE);
});
