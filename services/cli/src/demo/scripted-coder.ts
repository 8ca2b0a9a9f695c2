import type { ScriptedAnswer, ModelRequest } from "@jumpseat/fakes";

const TEST = `import assert from "node:assert";
import { test } from "node:test";
import { total } from "../src/checkout.js";

test("a coupon never makes the total negative", () => assert.equal(total([{ price: 3, quantity: 1 }], { amount: 5 }), 0));
`;

const CLAMP = { old_str: "subtotal(items) - discount", new_str: "Math.max(0, subtotal(items) - discount)" };

/** The only edits that the scripted model can make: [pattern of the paths that the track owns, tool, arguments]. */
const CHANGES: [RegExp, string, Record<string, string>][] = [
  [/src\/checkout/, "edit", { path: "src/checkout.js", ...CLAMP }],
  [/test\//, "create", { path: "test/checkout.test.js", file_text: TEST }],
  [/docs\//, "create", { path: "docs/coupons.md", file_text: "# Coupons\n\nA total never falls below zero.\n" }],
  [/whole repository/, "edit", { path: "src/checkout.js", ...CLAMP }],
];

/** Plays a fleet's coding agent: makes one edit with a tool call, then reports it and any error that its prompt shows. */
export function answerAsCoder({ prompt, toolResults }: ModelRequest): ScriptedAnswer {
  const owned = /You own these paths: (.*)/.exec(prompt)?.[1] ?? "";
  const [, name, change] = CHANGES.find(([path]) => path.test(owned)) ?? [];
  if (!name || !change) return "The demo's scripted model knows only how to fix the coupon. A real one would try.";
  if (toolResults.length === 0) return { toolCalls: [{ name, arguments: change }] };
  const title = prompt.includes('"Title: "') ? "Title: Never let a total go negative\n\n" : "";
  const error = /^\w+Error: .*/m.exec(prompt)?.[0];
  return `${title}${error ? `The log shows \`${error}\`. ` : ""}I changed \`${change.path ?? ""}\`.`;
}

/** Plays the session that describes a change, from the titles and files in its prompt. */
export function answerAsWriter({ prompt }: ModelRequest): ScriptedAnswer {
  const commits = [...prompt.matchAll(/<data name="track (\d+)">\nAsked for: (.*)\nFiles: (.*)/g)].map(
    ([, track, subject, files = ""]) => ({ track, subject, body: `This changes ${files}.` }),
  );
  const explanation = "A coupon worth more than the cart made the total negative. The total now stops at zero.";
  return JSON.stringify({ commits, explanation });
}
