import { DAY } from "@jumpseat/core";
import { expect, it } from "vitest";
import { looksLikeTarget, parseTarget } from "./target.ts";

it.each([
  ["issue #7", { ref: { number: 7 } }],
  ["https://github.com/acme/shop/issues/7", { ref: { repo: "acme/shop", number: 7 } }],
  ["the backlog", { repo: undefined, filter: { labels: [] } }],
  ["Acme/Shop2 unlabeled", { repo: "acme/shop2", filter: { unlabelled: true } }],
  ["label:bug,ui label:“good first issue”", { filter: { labels: ["bug", "ui", "good first issue"] } }],
  ["older than 2 weeks newer:1y", { filter: { olderMs: 14 * DAY, newerMs: 365 * DAY } }],
])("reads %j", (text, target) => {
  expect(looksLikeTarget(text)).toBe(true);
  expect(parseTarget(text)).toMatchObject(target);
});

it.each([
  ["older:soon", "is not a repository or a filter"],
  ["#1 #2", "one issue"],
  ["label:bug unlabelled", "cannot have a label"],
])("refuses %j", (text, reason) => {
  expect(() => parseTarget(text)).toThrow(reason);
});
