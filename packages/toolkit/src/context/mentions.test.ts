import { formatRef } from "@jumpseat/core";
import { expect, it } from "vitest";
import { reposIn, resolvedRefsIn } from "./mentions.ts";

const SERVER = "https://github.com";

it.each([
  ["#90 but keep it ES5", ["acme/shop#90"]],
  ["(see #1, api#2 and Other/Web#3.) #1's cause?", ["acme/shop#1", "acme/api#2", "other/web#3"]],
  ["见＃１２。 `#13` _#14_ GH-15", ["acme/shop#12", "acme/shop#13", "acme/shop#14", "acme/shop#15"]],
  ["issue 4 and PR 5, but not 500 errors", ["acme/shop#4", "acme/shop#5"]],
  ["[#7](https://github.com/acme/api/pull/7/files#diff-1)", ["acme/api#7"]],
  ["<https://github.com/acme/api/issues/7|the bug>", ["acme/api#7"]],
  ["https://gitlab.com/acme/api/issues/7 https://example.com/page#12", []],
  ["Build #4411 failed, color: #333, #000, it&#39;s", []],
  ["#1 0x00007f in main\n#2 /var/www/index.php(3)", []],
  ["```\nworker#3 at #4 acme/api#5\n``` and #6", ["acme/api#5", "acme/shop#6"]],
])("finds the references in %j", (text, refs) => {
  expect(resolvedRefsIn(text, "acme/shop", SERVER).map(formatRef)).toEqual(refs);
});

it.each([
  ["https://github.com/Acme/API/actions/runs/1, github.com/acme/web.", ["acme/api", "acme/web"]],
  ["acme/api#7 and/or src/cart.ts", ["acme/api"]],
  ["https://github.com/user-attachments/assets/1 https://github.com.example/acme/api", []],
])("finds the repositories in %j", (text, repos) => {
  expect(reposIn(text, SERVER)).toEqual(repos);
});
