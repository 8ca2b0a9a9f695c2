import { expect, it } from "vitest";
import { createApprovalHandler } from "./approval-handler.ts";

/** A handler whose requester always presses the button with this label. */
function pressing(label: string, allowed: string[] = []) {
  const offered = [];
  const ask = async ({ choices }) => {
    offered.push(choices.map((choice) => choice.label));
    return offered.at(-1).indexOf(label);
  };
  return { offered, ...createApprovalHandler({ inbox: { ask }, audit: async () => undefined }, allowed, []) };
}

it.each(["run_command", "add_comment"])("asks for each %s, even if it is stored as always allowed", async (scope) => {
  const { allow, offered } = pressing("Deny", [scope]);
  expect(await allow({ scope, what: "write" })).toBe(false);
  expect(offered).toEqual([["Allow once", "Deny"]]);
});

it("asks once for a site that is always allowed", async () => {
  const { allow, offered } = pressing("Always in this conversation");
  const fetch = { scope: "web_fetch:https://example.com", what: "fetch" };
  expect([await allow(fetch), await allow(fetch)]).toEqual([true, true]);
  expect(offered).toHaveLength(1);
});
