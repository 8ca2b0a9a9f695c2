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

it.each([
  'Hm, {x} and if (a) { b. Maybe {"text":"draft"}? No.\n{"text":"final"}',
  '```json\n{"text":"draft"}\n```\nBetter:\n```json\n{"text":"final"}\n```',
  '{"text":"final"}\nIt sets {"a":1}.',
])("takes the final JSON of %j", (answer) => expect(readJson(answer, schema)).toEqual({ value: { text: "final" } }));

it.each(['{"text":"draft"} Better: {"text":1}', '{"text":"draft"} Better: {"text":"fi'])(
  "does not fall back to the draft in %j",
  (answer) => expect(readJson(answer, schema)).toHaveProperty("failureReason"),
);
