import { connectGitHub } from "@jumpseat/github";
import { expect, it } from "vitest";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";
import { readNextIssues } from "./backlog.ts";

let github, model, run;
useTaskRunner((runner) => ({ github, model, run } = runner));

/** Creates a repository with issues 1 to `size`. `fields` gives the other fields of an issue by its number. */
function backlog(size, fields = () => ({})) {
  const name = `acme/backlog-${size}`;
  github.addRepo({ name, labels: ["bug", "payments"] });
  for (let number = 1; number <= size; number++)
    github.addIssue(name, { number, title: `Report ${number}`, ...fields(number) });
  return name;
}

const open = (command) => run(command, { inChat: true });
const writes = () => github.writes.map(({ method, path }) => `${method} ${path}`);

it("says first that the issue has changed, and writes on the next press", async () => {
  const repo = backlog(2);
  const session = await open(`triage ${repo}`);
  github.addComment(repo, 2, { user: "ada", body: "It is worse now." });
  await session.press("Close");
  expect(session.text).toContain("it has 1 new comment");
  expect(writes()).toEqual([]);
  await session.press("Close");
  expect(writes()).toEqual(["PATCH /issues/2"]);
});

it("opens a backlog of 1,000 with no more calls than one of 10, and no model request", async () => {
  const callsFor = async (repo) => {
    await open(`triage ${repo}`);
    return github.calls.filter(({ path }) => path.includes(`${repo}/`)).length;
  };
  expect([await callsFor(backlog(10)), await callsFor(backlog(1000))]).toEqual([1, 1]);
  expect(model.requests).toEqual([]);
});

it("skips no issue when closing shifts GitHub's pages", async () => {
  const unlabelled = [205, 204, 105, 104, 1];
  const repo = backlog(205, (number) => ({ labels: unlabelled.includes(number) ? [] : ["bug"] }));
  const session = await open(`triage ${repo} unlabelled`);
  while (!session.error && session.buttons.includes("Close")) await session.press("Close");
  expect(writes()).toEqual(unlabelled.map((number) => `PATCH /issues/${number}`));
});

it.each([
  ["", [1, 4, 2, 3]],
  ["older:30d", [1, 2, 3]],
  ["newer:1w", [4]],
  ["label:stale", [3]],
])("gives a ranked digest outside chat, with the filter %j", async (filter, expected) => {
  const fields = { 1: { labels: ["security"] }, 3: { labels: ["stale"] }, 4: { createdAt: new Date().toISOString() } };
  const { data } = await run(`triage ${backlog(4, (number) => fields[number])} ${filter}`);
  expect(data.digest.map(({ number }) => number)).toEqual(expected);
});

it.each([
  ["", 350, { total: 350, complete: true }],
  ["unlabelled", 350, { total: 199, complete: true }],
  ["", 1000, { total: 1000, complete: true }],
  ["", 1001, { total: 1000, complete: false }],
])("counts a backlog %j of %i issues, which GitHub pages by cursor", async (filter, size, expected) => {
  const repo = backlog(size, (number) => ({ labels: number < 200 ? [] : ["bug"] }));
  expect((await run(`triage ${repo} ${filter}`)).data).toMatchObject(expected);
});

it("gives the size of a backlog as a lower bound until its last page is read", async () => {
  expect((await open(`triage ${backlog(350)}`)).replies[0].footer).toContainEqual({ text: "1 of at least 100" });
});

it("goes on from an older release's session, past the page numbers that GitHub accepts", async () => {
  const repo = backlog(1250);
  const seen = Array.from({ length: 1200 }, (_, index) => 1250 - index);
  const stored = { repo, filter: {}, now: Date.now(), page: 12, pagesLeft: 1, seen };
  const identity = async () => ({ token: async () => github.serviceToken });
  const client = connectGitHub(github.env().GITHUB_API_URL, identity, { signal: new AbortController().signal });
  expect(await readNextIssues(client, stored)).toMatchObject({ issues: { length: 50 }, backlog: { pagesLeft: 0 } });
});
