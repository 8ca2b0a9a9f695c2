import { expect, it } from "vitest";
import { questionIn } from "./ask-user.ts";
import { openQuestions, withAnswer } from "./open-questions.ts";

it.each<[string, boolean]>([
  ["Which currency should I use?", true],
  ["**Which one?**\n1. Euros\n2. Dollars", true],
  ["Please tell me which endpoint fails.", true],
  ["どの通貨を使いますか？", true],
  ["It already uses `user?.name`, see https://example.test/a?b=1.", false],
  ["Nothing to change:\n```js\nconst a = b ? c : d;\n```", false],
  ["It is fixed already. Let me know if you need more.", false],
])("knows whether %j asks something", (message, expected) => {
  expect(questionIn(message) !== undefined).toBe(expected);
});

const ASKING = {
  plan: { tracks: [{ number: 1 }, { number: 2 }, { number: 3 }] },
  results: {
    1: { state: "waiting", question: "Which?" },
    2: { state: "waiting", question: "Why?" },
    3: { state: "passed" },
  },
  notes: [],
};

it("gives a plain reply to every track that asked, once", () => {
  const answered = withAnswer(ASKING, "euros", 7);
  expect(answered.notes).toEqual([
    { track: 1, question: "Which?", text: "euros" },
    { track: 2, question: "Why?", text: "euros" },
  ]);
  expect(openQuestions(answered)).toEqual([]);
  expect(withAnswer(answered, "euros", 7)).toBe(answered);
});

it("keeps the other question open when a reply answers or stops one track", () => {
  for (const reply of ["track 1: euros", "stop 1"])
    expect(openQuestions(withAnswer(ASKING, reply, 7))).toEqual([{ track: 2, question: "Why?" }]);
  expect(withAnswer(ASKING, "track 3: euros", 7)).toBeUndefined();
});
