import { applyEvent, JumpseatError, QUEUED_VIEW } from "@jumpseat/core";
import { expect, it } from "vitest";
import { withSignIn } from "./index.ts";

/** A task that answers at once, and whose button needs a sign-in. */
async function answered({ helps = true } = {}) {
  const seen = { view: QUEUED_VIEW, ephemerals: [], signedIn: false };
  const context = {
    request: { requester: { id: "slack:U1" } },
    emit: (event) => (seen.view = applyEvent(seen.view, event)),
    chat: { postEphemeral: async (text) => void seen.ephemerals.push(text) },
    account: {
      canSignIn: true,
      beginSignIn: async () => ({ code: "AB-12", url: "https://github.example", expiresAt: Date.now() }),
      pollSignIn: async () => ((seen.signedIn = helps), { done: true, login: "ada" }),
    },
  };
  const task = withSignIn({
    run: ({ emit }) => (emit({ type: "text", reply: 0, text: "Summary" }), { data: 1, state: "draft" }),
    async resume(_context, state, { action }) {
      if (!seen.signedIn) throw new JumpseatError("sign_in", "Sign in.");
      return { data: `${action} ${state}` };
    },
  });
  const first = await task.run(context);
  const press = (id) => task.resume(context, first.state, { type: "press", action: "post", by: { id } });
  const alarm = ({ state }) => task.resume(context, state, { type: "alarm" });
  return { seen, first, press, alarm, texts: () => seen.view.replies.map(({ text }) => text) };
}

it("repeats a press after the sign-in, and keeps the earlier reply", async () => {
  const { press, alarm, texts } = await answered();
  const held = await press("slack:U1");
  expect(held.status).toBe("waiting");
  expect(texts()).toEqual(["Summary", expect.stringContaining("goes on")]);
  expect(await alarm(held)).toEqual({ data: "post draft" });
  expect(texts()).toEqual(["Summary", ""]);
});

it("tells another user who presses the button to sign in, without starting a sign-in", async () => {
  const { seen, first, press } = await answered();
  expect(await press("slack:U2")).toEqual(first);
  expect(seen.ephemerals).toEqual([expect.stringContaining("`login` first")]);
});

it("fails if the task still needs a sign-in afterwards", async () => {
  const { press, alarm } = await answered({ helps: false });
  await expect(alarm(await press("slack:U1"))).rejects.toMatchObject({ code: "sign_in" });
});
