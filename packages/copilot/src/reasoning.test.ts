import { expect, it } from "vitest";
import { joinParts, withoutReasoning } from "./reasoning.ts";

const OPENED = [
  "<think>secret</think>The answer.",
  "\n<THINKING>\nsecret {a} ```\n</THINKING>\n\nThe answer.",
  "<think>secret `</think>` secret</think>The answer.",
  "<think>secret</think>\n<thought>secret</thought>\nThe answer.",
  "The <reasoning>secret</reasoning>answer.",
  "The answer.\n<think>secret, never closed",
  "[THINK]secret[/THINK]The answer.",
  "◁think▷secret◁/think▷The answer.",
  "<seed:think>secret</seed:think>The answer.",
  "<|channel|>analysis<|message|>secret<|end|><|start|>assistant<|channel|>final<|message|>The answer.",
];

it.each([...OPENED, "secret\n</think>\n\nThe answer.", "It's `a` secret.</think>The answer."])(
  "removes the reasoning from %j",
  (raw) => expect(withoutReasoning(raw).text.trim()).toBe("The answer."),
);

it.each(OPENED)("shows none of the reasoning or its tags at any point while %j streams", (raw) => {
  for (let end = 0; end <= raw.length; end++)
    expect("The answer.".startsWith(withoutReasoning(raw.slice(0, end), true).text.trim())).toBe(true);
});

it.each([
  "Strip `<think>` and `</think>` first.",
  "`<think>` opens it.",
  "Like so:\n```html\n<think>\nx\n</think>\n```\nDone.",
  "~~~\n</think>\n~~~",
  "Like so:\n\n    <think>x</think>\n",
  "It writes <think> and </think> around it.",
  "The </think> tag is missing.",
  'It looks for "</think>".',
  '{"title": "Leaks <think>x</think>y", "tags": ["a</think>b"]}',
  "Vec<thought>s and a < b",
])("keeps %j whole", (raw) => expect(withoutReasoning(raw)).toEqual({ text: raw }));

it.each([
  [["One tw", "o."]],
  [["<think>sec", "ret</think>One two."]],
  [["<think>a</think>One tw", "<think>b</think>\n\no."]],
  [["a</think>One tw", "b</think>o."]],
  [["sec", "ret</think>One two."]],
])("joins %j", (parts) => expect(joinParts(parts).text).toBe("One two."));
