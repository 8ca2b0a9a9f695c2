import { formatRef } from "@jumpseat/core";
import { expect, it } from "vitest";
import { repoCandidates } from "./repo-candidates.ts";
import { issueCandidates, subjectOf } from "./subject.ts";

const API = "https://github.com/acme/api";
const REPORT = "Paying with a coupon gives a 500 since Tuesday, which may be related to #9";
const RESULT = "bot: Like #40. [acme/shop#12](https://github.com/acme/shop/issues/12)";
const AFTER_12 = { memory: { subjects: [{ repo: "acme/shop", number: 12 }], repo: "acme/shop" } };

function around({ posts = [], quoted = [], ...rest }) {
  return {
    text: "this",
    memory: { subjects: [] },
    defaultRepo: "acme/shop",
    listedRepos: [],
    serverUrl: "https://github.com",
    posts: posts.map((text) => ({ own: text.startsWith("bot:"), text })),
    quoted: quoted.map((text) => ({ text })),
    ...rest,
  };
}

it.each([
  ["nothing", {}, undefined, []],
  ["a bug report", { posts: [REPORT] }, "thread", ["acme/shop#9"]],
  ["a link", { posts: [`see ${API}/issues/7`] }, "acme/api#7", ["acme/api#7"]],
  ["a result", { ...AFTER_12, posts: ["summarize #12", RESULT, "ouch"] }, "acme/shop#12", ["acme/shop#12"]],
  ["a link after a result", { ...AFTER_12, posts: [RESULT, "and #13?"] }, "acme/shop#13", ["acme/shop#13"]],
  [
    "an answer after a result",
    { ...AFTER_12, posts: [RESULT, "bot: See #5"] },
    "thread",
    ["acme/shop#12", "acme/shop#5"],
  ],
  ["a report after a result", { ...AFTER_12, posts: [RESULT, "Login hangs. ".repeat(20)] }, "thread", ["acme/shop#12"]],
  ["a quoted report", { ...AFTER_12, posts: [RESULT], quoted: [REPORT] }, "quoted", ["acme/shop#9"]],
  ["a quoted result", { ...AFTER_12, quoted: [RESULT] }, "acme/shop#12", ["acme/shop#12"]],
  ["a quote with no issue", { ...AFTER_12, posts: [RESULT], quoted: ["It is down"] }, "quoted", []],
  ["its own files", { hasFiles: true, posts: ["hello"] }, "files", []],
  ["a comment", { origin: { repo: "acme/shop", number: 3 }, posts: ["#4"] }, "acme/shop#3", ["acme/shop#3"]],
])("resolves `this` with %s", (_name, fields, meaning, issues) => {
  const subject = subjectOf(around(fields));
  expect(subject?.kind === "issue" ? formatRef(subject.ref) : subject?.kind).toBe(meaning);
  expect(issueCandidates(around(fields)).map(formatRef)).toEqual(issues);
});

it.each([
  ["no hint", { posts: ["hello"] }, ["acme/shop"]],
  ["no hint or default", { defaultRepo: undefined }, []],
  ["a link and no default", { defaultRepo: undefined, posts: [API] }, ["acme/api"]],
  ["an option", { fixedRepo: "acme/web", text: `${API}/issues/1` }, ["acme/web"]],
  ["a link in the request", { text: `${API}/issues/1`, posts: ["acme/web#2"] }, ["acme/api"]],
  ["a quoted link", { quoted: [API], posts: ["acme/web#2"] }, ["acme/api"]],
  ["two links", { posts: [API, "acme/web#2"] }, ["acme/web", "acme/api"]],
  ["a comparison", { text: "#12 like acme/api#7" }, ["acme/shop", "acme/api"]],
  ["a link to a dependency", { posts: ["nodejs/node#1"] }, ["acme/shop", "nodejs/node"]],
  ["a listed repository", { posts: ["other/x#1"], listedRepos: ["other/*"] }, ["other/x"]],
  ["an earlier run", { memory: { subjects: [], repo: "acme/web" }, posts: [API, "bot: Done"] }, ["acme/web"]],
  ["a link after a run", { ...AFTER_12, posts: [RESULT, API] }, ["acme/api", "acme/shop"]],
])("finds the repository with %s", (_name, fields, repos) => {
  expect(repoCandidates(around(fields))).toEqual(repos);
});
