import { expect, it } from "vitest";
import { joinWords } from "./join-words.ts";

it.each([
  [["release-notes", "4.2 beta", "site admins"], 'release-notes "4.2 beta" "site admins"'],
  [["release-notes", "audience=site admins", "4.2"], 'release-notes audience="site admins" 4.2'],
  [["release-notes", '"4.2 beta"'], 'release-notes "4.2 beta"'],
  [["release-notes 4.2 admins", "--private"], "release-notes 4.2 admins --private"],
  [["summarize", "#1 #2"], "summarize #1 #2"],
  [[], ""],
])("joins %j", (words, text) => {
  expect(joinWords(words)).toBe(text);
});
