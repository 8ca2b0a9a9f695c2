import { expect, it } from "vitest";
import { z } from "zod";
import { readJson } from "./json.ts";

const schema = z.object({ text: z.string() });

it.each(['{"text":"a ``` b"}', 'Sure {so}:\n```json\n{"text":"a ``` b"}\n```\n', 'Here: {"text":"a ``` b"} Done.'])(
  "finds the JSON in %j",
  (answer) => expect(readJson(answer, schema)).toEqual({ value: { text: "a ``` b" } }),
);

it.each([
  ["No.", /not valid JSON/],
  ['{"text":1}', /expected string/],
])("says what is wrong with %j", (answer, failureReason) =>
  expect(readJson(answer, schema).failureReason).toMatch(failureReason),
);
